using Hoosegow.Inmate;
using TestInmate;

return InmateRunner.Run(() => new Subject());
