namespace Hoosegow.Inmate;

/// <summary>
/// The container's first process. It owns the real stdin and stdout and never runs the inmate's code: a worker
/// process does. So whatever the worker wrote is still delivered when it crashes or is killed for its memory.
/// </summary>
internal static class Warden
{
    public static int Run()
    {
        const int SetDumpable = 4,
            SigInt = 2,
            SigQuit = 3,
            SigTerm = 15;

        // Closes this process's memory and descriptors to the worker, which has the same user id.
        Libc.Check(Libc.prctl(SetDumpable, 0, 0, 0, 0), "prctl");

        // The kernel drops signals to a first process unless it handles them, and the runtime handles these.
        Libc.signal(SigInt, 0);
        Libc.signal(SigQuit, 0);
        Libc.signal(SigTerm, 0);

        // Loaded now, and not during the first call.
        new Protocol.ValueScanner(8, 1).Scan([0x91, 0xa1, 0]);

        var residue = Environment.GetEnvironmentVariable("HOOSEGOW_ISOLATION") == "process" ? Residue.TryWatch() : null;
        while (true)
        {
            using (var worker = WorkerProcess.Start())
            {
                if (new Relay(worker, oneCall: residue is not null).Run() is { } exitCode)
                {
                    return exitCode;
                }
            }

            if (residue?.TryClear() != true)
            {
                return 0;
            }
        }
    }
}
