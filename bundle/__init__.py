"""Builds and checks what is shipped: icons, the wheel and the self-contained bundle."""
