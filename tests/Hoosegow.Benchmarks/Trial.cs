using System.Text;

namespace Hoosegow.Benchmarks;

/// <summary>One call of a soak, and how it must end. A harmless one must also print its tag and hand it back.</summary>
internal sealed record Trial(SandboxCall Call, CallStatus Expected, string? Tag = null)
{
    // It shares no factor with how often hostile ones come, so each of those gets a fresh container at times.
    private const int FreshEvery = 199;

    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(100);

    private static readonly (string How, CallStatus Status)[] MethodAttacks =
    [
        ("spin", CallStatus.TimedOut),
        ("native_hog", CallStatus.OutOfMemory),
        ("segfault", CallStatus.Crashed),
        ("endless_stdout", CallStatus.OutputLimit),
        ("forge_ready", CallStatus.ProtocolError),
        ("write_root", CallStatus.Raised),
        ("close_stdout", CallStatus.Cancelled),
    ];

    private static readonly (Func<CommandCall> Make, CallStatus Status)[] CommandAttacks =
    [
        (() => Script("while :; do :; done") with { CpuTimeLimit = Moment }, CallStatus.TimedOut),
        (() => Script("sleep 600 & sleep 600") with { Timeout = Moment }, CallStatus.TimedOut),
        (() => Script("x=x; while :; do x=$x$x; done"), CallStatus.OutOfMemory),
        (() => Script("kill -SEGV $$"), CallStatus.Crashed),
        (() => Script("yes"), CallStatus.OutputLimit),
        (() => Script("echo up; sleep 600") with { Input = new byte[1 << 20] }, CallStatus.Cancelled),
        (() => Script("exit 0") with { InputStream = new MemoryStream(new byte[1 << 20]) }, CallStatus.Returned),
        (() => new CommandCall("absent"), CallStatus.Unavailable),
    ];

    // More than a container keeps, so that some are forgotten and sent again. Each spoils its own copy.
    private static readonly FileBundle[] Tools =
    [
        .. Enumerable
            .Range(0, 6)
            .Select(_ => new FileBundle(
                new Dictionary<string, ReadOnlyMemory<byte>>
                {
                    ["tool"] = "#!/bin/sh\ncat - in/tag; cp in/tag out/tag; rm in/tool\n"u8.ToArray(),
                    ["ballast"] = new byte[1 << 20],
                },
                ["tool"]
            )),
    ];

    public static Trial OfMethod(int number, int hostileEvery)
    {
        if (number % hostileEvery != 0)
        {
            return new Trial(new Call("tagged", TagOf(number)), CallStatus.Returned, TagOf(number));
        }

        var (how, status) = MethodAttacks[number / hostileEvery % MethodAttacks.Length];
        return new Trial(
            new Call("misbehave", how) { Timeout = status == CallStatus.TimedOut ? Moment : null },
            status
        );
    }

    public static Trial OfCommand(int number, int hostileEvery)
    {
        var isolation = number % FreshEvery == 0 ? Isolation.Container : Isolation.Process;
        if (number % hostileEvery == 0)
        {
            var (make, status) = CommandAttacks[number / hostileEvery % CommandAttacks.Length];
            return new Trial(make() with { Isolation = isolation }, status);
        }

        var command = new CommandCall("in/tool")
        {
            Isolation = isolation,
            Bundle = Tools[number / 10 % Tools.Length],
            Files = new Dictionary<string, ReadOnlyMemory<byte>> { ["tag"] = Encoding.UTF8.GetBytes(TagOf(number)) },
            Input = "out "u8.ToArray(),
        };
        return new Trial(command, CallStatus.Returned, TagOf(number));
    }

    public bool IsMetBy(CallResult result, string stdout) =>
        result.Status == Expected && (Tag is null || (TagIn(result) == Tag && stdout == $"out {Tag}"));

    private static string TagOf(int number) => $"<{number}>";

    private static CommandCall Script(string script) => new("sh", "-c", script);

    private string TagIn(CallResult result) =>
        Call is CommandCall
            ? Encoding.UTF8.GetString(result.Files.GetValueOrDefault("tag").Span)
            : result.GetValue<string>();
}
