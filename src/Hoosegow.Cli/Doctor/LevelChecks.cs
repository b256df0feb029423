using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Cli.Commands;

namespace Hoosegow.Cli.Doctor;

/// <summary>Makes two real calls at an isolation level, and sees what the second finds of the first.</summary>
/// <param name="usersOptions">Applies the user's options.</param>
/// <param name="chosen">The result of that.</param>
/// <param name="cancellation">Stops the calls.</param>
internal sealed class LevelChecks(
    Action<HoosegowOptions> usersOptions,
    HoosegowOptions chosen,
    CancellationToken cancellation
) : IDisposable
{
    // Python, because building it needs no SDK.
    private const string Inmate = """
        import os

        calls = 0


        def echo(text):
            global calls
            calls += 1
            print(text, end="")
            with open("/tmp/calls", "a") as file:
                file.write(".")
            return [calls, os.path.getsize("/tmp/calls")]
        """;

    private const string Advice =
        "Do what the message says. The check builds a small Python inmate, so it needs python:3.13-slim from a "
        + "registry, or python3 with msgpack on a Linux host. If that is not the cause, report it with --json.";

    private readonly DirectoryInfo _workspace = Directory.CreateTempSubdirectory("hoosegow-");

    public async Task<Finding> CheckAsync(Isolation level)
    {
        var name = Spelling<Isolation>.Of(level);
        var mayBeRuledOut = level == Isolation.Process && chosen.Isolation != level;
        if (mayBeRuledOut && RulesOutProcess() is { } reason)
        {
            return new Finding(name, Verdict.NotApplicable, $"this level cannot be used with {reason}");
        }

        var expected = Expectation.For(level);
        await using var sandbox = new OneOffSandbox(options => Configure(options, level));
        var first = await CallAsync(sandbox.Sandbox);
        if (mayBeRuledOut && IsRefusedByRunner(first.Result))
        {
            return new Finding(name, Verdict.NotApplicable, first.Result.Message);
        }

        var second = first.Echoed ? await CallAsync(sandbox.Sandbox) : first;
        if (!second.Echoed)
        {
            return Finding.NotShown(name, "a call is answered", second.Result, Advice);
        }

        var keptContainer = first.Container == second.Container;
        var counts = second.Result.GetValue<int[]>();
        if (keptContainer == expected.KeepsContainer && counts.SequenceEqual([expected.Count, expected.Count]))
        {
            return Finding.Ok(name, $"two calls are answered, {expected.Text}");
        }

        return Finding.Fail(
            name,
            $"two calls are answered, but not {expected.Text}: the second had {(keptContainer ? "the same" : "a new")} "
                + $"container, and counted {counts[0]} in memory and {counts[1]} in /tmp",
            "Use another level on this engine, and report it with --json."
        );
    }

    public void Dispose() => _workspace.Delete(recursive: true);

    private string? RulesOutProcess()
    {
        if (chosen.Container.User.Split(':')[0] is "0" or "root")
        {
            return "root as container.user";
        }

        return chosen.Container.Mounts.Any(mount => mount.Writable) ? "a writable mount" : null;
    }

    /// <summary>
    /// The runner refuses the level on a kernel that cannot keep its promises, as gVisor's cannot. It says so only in
    /// words, on its stderr.
    /// </summary>
    private static bool IsRefusedByRunner(CallResult result) =>
        result.Status == CallStatus.Unavailable
        && result.Message.Contains("Isolation 'process' is refused here", StringComparison.Ordinal);

    private void Configure(HoosegowOptions options, Isolation level)
    {
        var folder = _workspace.CreateSubdirectory("doctor").FullName;
        File.WriteAllText(Path.Combine(folder, "inmate.py"), Inmate);

        usersOptions(options);
        options.Inmate = folder;
        options.Image = null;
        options.Unsandboxed = false;
        options.Isolation = level;

        // These are the user's for an inmate of their own, which may be in another language, and smaller or quicker.
        options.Images.BaseImage = options.Images.BaseImage == "host" ? "host" : null;
        options.Limits.Memory = Math.Max(options.Limits.Memory.Bytes, ByteSize.FromMebibytes(64).Bytes);
        options.Limits.Timeout = ShellProbes.PatienceFor(options.Limits);
        options.Limits.Output = null;

        // The second call then waits for the first one's container, where the level keeps that.
        options.Pool.MaxConcurrentCalls = 1;
        options.Pool.MaxCallsPerContainer = 2;
    }

    private async Task<Answer> CallAsync(Sandbox sandbox)
    {
        var text = Guid.NewGuid().ToString();
        var events = await sandbox.StreamAsync(new Call("echo", text), cancellation).ToListAsync(cancellation);
        var result = events.OfType<CallResult>().Single();
        var printed = string.Concat(events.OfType<Stdout>().Select(output => output.Text));
        var container = events.OfType<CallStarted>().LastOrDefault()?.ContainerId;
        return new Answer(result, container, Echoed: result.Status == CallStatus.Returned && printed == text);
    }

    private sealed record Answer(CallResult Result, string? Container, bool Echoed);

    /// <param name="KeepsContainer">Whether the second call runs in the first one's container.</param>
    /// <param name="Count">How many calls the second finds traces of, itself included.</param>
    /// <param name="Text">The same in words.</param>
    private sealed record Expectation(bool KeepsContainer, int Count, string Text)
    {
        public static Expectation For(Isolation level) =>
            level switch
            {
                Isolation.Container => new(KeepsContainer: false, Count: 1, "each in a new container"),
                Isolation.Process => new(KeepsContainer: true, Count: 1, "in one container, each in a clean process"),
                _ => new(KeepsContainer: true, Count: 2, "in one process"),
            };
    }
}
