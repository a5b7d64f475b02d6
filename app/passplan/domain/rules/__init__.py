"""The verifier: one function for each rule. It shares no logic with the solver."""
