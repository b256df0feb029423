// The least that a new .NET process can cost, for the benchmarks.
return 0;
