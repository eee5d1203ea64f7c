# The functions of the extension's submodule `_core.analysis`.
