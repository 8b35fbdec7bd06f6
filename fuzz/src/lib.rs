//! What the fuzz targets share.

use recurra_cost::CostModel;
use recurra_ir::IrError;
use recurra_syntax::{Program, Strategy};

/// A program's CBPV, by its strategy.
pub fn embed(program: &Program) -> Result<recurra_cbpv::Program, IrError> {
    match program.strategy {
        Strategy::Cbv => recurra_embed_cbv::embed(program, CostModel::STEPS),
        Strategy::Cbn => recurra_embed_cbn::embed(program, CostModel::STEPS),
    }
}
