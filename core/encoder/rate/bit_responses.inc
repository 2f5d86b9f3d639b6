// Written by scripts/train-rate. See Response in bit_estimate.cpp.
{16.00F, 0.49F, 1.90F},  // intra
{12.30F, 0.77F, 1.31F},  // anchor
{16.00F, 0.71F, 7.05F},  // far_inner
{15.23F, 0.78F, 7.19F},  // near_inner
{11.18F, 0.93F, 1.24F},  // leaf
