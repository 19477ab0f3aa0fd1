// The disk in the unit square.
SetFactory("OpenCASCADE");
Disk(1) = {0.5, 0.5, 0, 0.5};
