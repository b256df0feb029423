using System.Text;
using Hoosegow.Inmate.Isolation;
using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Processes;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden;

/// <summary>
/// The container's first process. It owns the real stdin and stdout and never runs a call: a worker process or a
/// command does. So whatever that wrote is still delivered when it crashes or is killed for its memory.
/// </summary>
internal static class WardenProgram
{
    private const int Failed = 1;

    /// <summary>Inside an inmate's own program, whose workers are further copies of it.</summary>
    public static int RunBuiltIn()
    {
        var arguments = File.ReadAllText("/proc/self/cmdline").Split('\0')[1..^1];
        return Run([Environment.ProcessPath!, .. arguments], canFork: false);
    }

    /// <param name="inmate">The command line of a worker. Empty to run only commands.</param>
    /// <param name="canFork">Whether it can be a fork server too.</param>
    public static int Run(string[] inmate, bool canFork)
    {
        var children = new Children();
        ShieldFromCalls();
        WarmUpScanner();
        try
        {
            return Serve(children, inmate is [] ? null : new Invocation(inmate), canFork);
        }
        catch (RefusalException refusal)
        {
            return Fail($"Isolation 'process' is refused here: {refusal.Message}. Use isolation 'container'.", Failed);
        }
        catch (StartException failure)
        {
            return Fail($"The inmate cannot be started: {failure.Message}.", failure.ExitCode);
        }
        catch (WireFormatException error)
        {
            return Fail($"The host's call is not the protocol: {error.Message}.", Failed);
        }
        catch (EndOfStreamException)
        {
            return 0;
        }
    }

    private static int Serve(Children children, Invocation? inmate, bool canFork)
    {
        var level = ChooseLevel();
        INursery nursery = new Nursery(children, inmate);
        if (level == Level.Process && canFork && inmate is not null)
        {
            // A kernel that fails this also lacks what a fork server needs, whose error would hide the cause.
            RunnerProcess.RequireClosedToCalls(Libc.FirstProcess, Descriptors.Stdin);
            var server = new ForkServer(children, inmate);
            if (server.AwaitLoad() is { } exitCode)
            {
                return exitCode;
            }

            nursery = server;
        }

        var residue = level == Level.Process ? Residue.Watch(nursery.ForkServer) : null;
        using var shift = new Shift(new Post(level, children, nursery), residue);
        return shift.Run();
    }

    /// <summary>Only a container's first process may signal every other one.</summary>
    private static Level ChooseLevel() =>
        Environment.GetEnvironmentVariable("HOOSEGOW_ISOLATION") switch
        {
            _ when Environment.ProcessId != Libc.FirstProcess => Level.Shared,
            "process" when Libc.getuid() != 0 => Level.Process,
            "container" => Level.Container,
            _ => Level.Shared,
        };

    private static void ShieldFromCalls()
    {
        const int SetDumpable = 4;
        const int SigInt = 2;
        const int SigQuit = 3;
        const int SigTerm = 15;
        const int DefaultAction = 0;

        // Closes this process's memory and descriptors to calls, which have the same user id.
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

    private static int Fail(string text, int exitCode)
    {
        Descriptors.Write(Descriptors.Stderr, Encoding.UTF8.GetBytes(text + "\n"));
        return exitCode;
    }
}
