using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Images;
using Hoosegow.Actors.Launch;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

/// <summary>Asks the engine what it can enforce, and then does not take its word: each limit is tried from inside a container.</summary>
internal sealed class DoctorCommand : Command
{
    private const int Pids = 16;
    private const string Status = "cat /proc/self/status";

    // Each script stops by itself, and harms nothing if its limit turns out not to hold.
    private static readonly Probe[] Probes =
    [
        new(
            "memory",
            "a process that wants 128 MiB is killed at 32 MiB",
            "x=x; i=0; while [ $i -lt 27 ]; do x=$x$x; i=$((i+1)); done; echo survived",
            result => result.Status == CallStatus.OutOfMemory || result.ExitCode == 137
        ),
        new(
            "pids",
            $"no more than {Pids} of 64 processes start",
            "i=0; while [ $i -lt 64 ]; do sleep 5 & i=$((i+1)); echo $i; done",
            result => Lines(result).Length is > 0 and <= Pids
        ),
        new(
            "network",
            "there is no route, and no interface is up but loopback",
            "cat /proc/net/route; for i in /sys/class/net/*; do [ ! -d $i ] || [ $i = /sys/class/net/lo ] || [ $(cat $i/operstate) = down ] || echo $i; done",
            result =>
                result.Status == CallStatus.Returned
                && Lines(result).All(line => line.StartsWith("Iface", StringComparison.Ordinal))
        ),
        new("read-only", "a write to the root file system fails as read-only", "echo x > /probe", result =>
            result.StderrText.Contains("Read-only", StringComparison.Ordinal)
        ),
        new(
            "scratch",
            "4 MiB do not fit in 1 MiB of scratch space",
            "echo x > /tmp/small && echo writable && head -c 4194304 /dev/zero > /tmp/large",
            result => Lines(result) is ["writable"] && result.StderrText.Contains("No space", StringComparison.Ordinal)
        ),
        new("privileges", "not root, no capabilities, and no way to gain any", Status, result =>
            Field(result, "Uid") is not (null or "0")
            && Field(result, "CapBnd")?.Trim('0') == ""
            && Field(result, "NoNewPrivs") == "1"
        ),
        new("seccomp", "system calls are filtered", Status, result => Field(result, "Seccomp") == "2"),
    ];

    public DoctorCommand()
        : base(
            "doctor",
            "Checks the engine, and proves with probes that the limits hold there.\n\nExample:\n  hoosegow doctor --config config/single-host.conf"
        )
    {
        Add(Flags.Config);
        Add(Flags.Set);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        void Configure(HoosegowOptions options, string image)
        {
            Flags.Apply(parsed, options);
            (options.Inmate, options.Image, options.Unsandboxed, options.Images.Pull) = (
                null,
                image,
                false,
                PullPolicy.IfMissing
            );
            (options.Limits.Memory, options.Limits.Pids, options.Limits.Scratch) = (
                ByteSize.FromMebibytes(32),
                Pids,
                ByteSize.FromMebibytes(1)
            );
            options.Engine.AcceptUnenforcedLimits = true;
        }

        var engine = new DockerEngine(CheckedOptions.Create(options => Configure(options, "none")));
        var facts = await engine.DescribeAsync();
        var isWell =
            Report(facts.IsLinux, "engine", $"{facts.Description} at {facts.Address}")
            & Report(
                facts.Unenforced.Length == 0,
                "claims",
                facts.Unenforced.Length == 0
                    ? "it says that it enforces every limit"
                    : $"it cannot enforce: {string.Join(", ", facts.Unenforced)}"
            );

        var image = await engine.Images(facts, Terminal.ShowProgress).GetShellAsync().WaitAsync(cancellation);
        await using var sandbox = new OneOffSandbox(options => Configure(options, image.Name));
        foreach (var probe in Probes)
        {
            var result = await sandbox.Sandbox.CallAsync(new CommandCall("/bin/sh", "-c", probe.Script), cancellation);
            var holds = probe.Holds(result);
            isWell &= Report(
                holds,
                probe.Name,
                holds
                    ? probe.Claim
                    : $"not shown that {probe.Claim}. The probe ended as {Spelling<CallStatus>.Of(result.Status)}. {result.Message}"
            );
        }

        return isWell ? ExitCode.Success : ExitCode.Failure;
    }

    private static bool Report(bool holds, string name, string text)
    {
        Console.WriteLine($"{(holds ? "ok" : "FAIL"), -5}{name, -12}{SafeText.Line(text.TrimEnd())}");
        return holds;
    }

    private static string[] Lines(CallResult result) => ChildProcess.Lines(result.StdoutText);

    private static string? Field(CallResult result, string name) =>
        Lines(result).Select(line => line.Split('\t')).FirstOrDefault(parts => parts[0] == name + ":")?[1];

    private sealed record Probe(string Name, string Claim, string Script, Func<CallResult, bool> Holds);
}
