# A horseshoe whose computational domain is a square: HK15 Example 4.3. The mesh is from
# mmadapt generate crisscross -n 20 --map '-(1 + y)*cos(pi*x); (1 + 8*y)*sin(pi*x)' -o horseshoe.msh
mesh: ../meshes/horseshoe.msh
reference: ../meshes/crisscross.msh
