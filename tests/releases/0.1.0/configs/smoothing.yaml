# A shaken mesh returns to its reference mesh: HK15 Example 4.1. The mesh is from
# mmadapt generate crisscross -n 20 --jitter 0.2 --seed 1 -o shaken.msh
mesh: ../meshes/shaken.msh
reference: ../meshes/crisscross.msh
