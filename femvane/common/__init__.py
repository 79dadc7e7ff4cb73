"""What every part uses: errors, units, validated settings, text, MPI and the pool."""
