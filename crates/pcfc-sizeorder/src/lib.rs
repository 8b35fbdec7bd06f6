//! PCF with costs: IR, type checker, evaluator, size order and simplifier.
