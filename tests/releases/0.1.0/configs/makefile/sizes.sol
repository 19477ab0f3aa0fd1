MeshVersionFormatted 2
Dimension 2
SolAtVertices
5
1 1
0.12
0.12
0.12
0.12
0.03
End
