using Hoosegow.Inmate;
using Hoosegow.Kernel;

return InmateRunner.Run(() => new KernelMethods());
