KERNEL: object
ENCODER: object
