"""Tagged, graded meshes of vane and specimen, and mesh files in and out."""
