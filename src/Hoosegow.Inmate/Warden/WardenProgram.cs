using System.Text;
using Hoosegow.Inmate.Isolation;
using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden;

/// <summary>
/// The container's first process. It owns the real stdin and stdout and never runs the inmate's code: a worker
/// process does. So whatever the worker wrote is still delivered when it crashes or is killed for its memory.
/// </summary>
internal static class WardenProgram
{
    private const int Refused = 1;

    public static int Run()
    {
        ShieldFromWorkers();
        WarmUpScanner();

        var isAskedToIsolate = Environment.GetEnvironmentVariable("HOOSEGOW_ISOLATION") == "process";
        var canIsolate = Environment.ProcessId == Libc.FirstProcess && Libc.getuid() != 0;
        return isAskedToIsolate && canIsolate ? RelayForEachCall() : RelayForOneWorker();
    }

    private static void ShieldFromWorkers()
    {
        const int SetDumpable = 4;
        const int SigInt = 2;
        const int SigQuit = 3;
        const int SigTerm = 15;
        const int DefaultAction = 0;

        // Closes this process's memory and descriptors to the worker, which has the same user id.
        Errno.Check(Libc.prctl(SetDumpable, value: 0), "prctl");

        // The kernel drops signals to a first process unless it handles them, and the runtime handles these.
        Libc.signal(SigInt, DefaultAction);
        Libc.signal(SigQuit, DefaultAction);
        Libc.signal(SigTerm, DefaultAction);
    }

    /// <summary>Loads it now, and not during the first call.</summary>
    private static void WarmUpScanner()
    {
        ReadOnlySpan<byte> arrayOfOneText = [0x91, 0xa1, (byte)'x'];
        new ValueScanner(maxBytes: 8, maxDepth: 1).Scan(arrayOfOneText);
    }

    private static int RelayForOneWorker()
    {
        using var worker = new WorkerProcess();
        return new Relay(worker, Level.Shared).Run();
    }

    private static int RelayForEachCall()
    {
        Residue residue;
        try
        {
            residue = Residue.Watch();
        }
        catch (RefusalException refusal)
        {
            var text = $"Isolation 'process' is refused here: {refusal.Message}. Use isolation 'container'.\n";
            Descriptors.Write(Descriptors.Stderr, Encoding.UTF8.GetBytes(text));
            return Refused;
        }

        do
        {
            using var worker = new WorkerProcess();
            var relay = new Relay(worker, Level.Process);
            var exitCode = relay.Run();
            if (!relay.IsSpent)
            {
                return exitCode;
            }
        } while (residue.TryClear());

        return 0;
    }
}
