"""Compiled hydrology. A kernel imports only other kernels, so that the compile cache sees every change."""
