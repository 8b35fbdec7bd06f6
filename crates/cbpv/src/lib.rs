//! Call-by-push-value with charges: IR, type checker, evaluator and weak-head reduction.
