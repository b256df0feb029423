using Hoosegow.Inmate;
using SampleInmate;

return InmateRunner.Run(() => new Jobs());
