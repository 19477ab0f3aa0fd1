# `make demo` adapts a small mesh that Gmsh made from meshes/tunnel.geo.

.PHONY: demo
demo: $(BUILD)/mmadapt
	$< configs/airfoil-shock.yaml -o $(BUILD)/demo.msh --plot $(BUILD)/demo.svg
	@echo "The adapted mesh is $(BUILD)/demo.msh. Open $(BUILD)/demo.svg in a browser to see it."
