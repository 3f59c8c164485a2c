"""What gopt needs of the machine: compiled kernels, the processor's mode, precision, files and signals."""
