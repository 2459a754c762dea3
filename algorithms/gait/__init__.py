"""The three-part gait evaluation of Huo, Guo, Guo and Fu; `evaluation.evaluate` is the way in."""
