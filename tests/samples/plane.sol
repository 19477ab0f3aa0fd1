MeshVersionFormatted 2
Dimension 2
SolAtVertices
5
4 1 2 3 4
1 10 20 11 12 22 1 2 3 4
2 10 20 11 12 22 1 2 3 4
3 10 20 11 12 22 1 2 3 4
4 10 20 11 12 22 1 2 3 4
nan 10 20 11 12 22 1 2 3 4
SolAtTriangles
1
1 1
0.1
End
