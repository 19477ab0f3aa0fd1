# No metric: smooth the mesh.
{}
