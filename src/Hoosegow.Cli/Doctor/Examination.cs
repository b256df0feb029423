using Hoosegow.Actors;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Hosting;
using Hoosegow.Cli.Commands;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Doctor;

/// <summary>The doctor's checks, in order. It stops early only where no container can run at all.</summary>
internal sealed class Examination
{
    private const string LimitAdvice =
        "Look for the limit in container.create-options. If it is not there, enable it in the engine's kernel and "
        + "control groups: a rootless engine needs cgroup v2, with the cpu, memory and pids controllers delegated.";

    private readonly Action<HoosegowOptions> _usersOptions;
    private readonly CancellationToken _cancellation;

    public Examination(Action<HoosegowOptions> usersOptions, CancellationToken cancellation)
    {
        _usersOptions = usersOptions;
        _cancellation = cancellation;
        Options = Startup.Options(options => UseImage(options, "none"));
    }

    /// <summary>The user's, but for the inmate.</summary>
    public HoosegowOptions Options { get; }

    /// <summary>Null if it did not answer.</summary>
    public EngineFacts? Engine { get; private set; }

    public async IAsyncEnumerable<Finding> RunAsync()
    {
        var findings = new List<Finding>();
        var shell = await CheckEngineAsync(findings);
        foreach (var finding in findings)
        {
            yield return finding;
        }

        if (shell is null || Engine is null)
        {
            yield break;
        }

        await using (var probing = new OneOffSandbox(options => ForProbes(options, shell)))
        {
            var probes = new ShellProbes(probing.Sandbox, Options, Engine, _cancellation);
            var start = await probes.StartAsync();
            yield return start;
            if (start.Verdict == Verdict.Fail)
            {
                yield break;
            }

            await foreach (var finding in probes.RunAsync())
            {
                yield return finding;
            }
        }

        using var levels = new LevelChecks(_usersOptions, Options, _cancellation);
        foreach (var level in Enum.GetValues<Isolation>())
        {
            yield return await levels.CheckAsync(level);
        }
    }

    /// <summary>Returns the image for the probes, or null if there is no use in going on.</summary>
    private async Task<string?> CheckEngineAsync(List<Finding> findings)
    {
        await using var tools = new EngineTools(Options, Terminal.ShowProgress);
        try
        {
            var engine = await tools.DescribeAsync().WaitAsync(_cancellation);
            Engine = engine;
            if (engine.Objection(Options.Container.Runtime) is { } objection)
            {
                findings.Add(Finding.Fail("engine", objection, "Change container.runtime, or the engine."));
                return null;
            }

            findings.Add(Finding.Ok("engine", $"{engine.Description} at {engine.Address}"));
            var shell = await tools.GetShellImageAsync(engine).WaitAsync(_cancellation);
            var inForce = await tools.ProbeLimitsAsync(engine).WaitAsync(_cancellation);
            findings.Add(Claims(engine, inForce));
            findings.Add(Limit("swap", "the kernel gives a container no swap", inForce.Contains(Protection.Swap)));
            findings.Add(Limit("cpu", "the kernel holds a container to limits.cpus", inForce.Contains(Protection.Cpu)));
            return shell;
        }
        catch (EngineException e)
        {
            findings.Add(
                Engine is null
                    ? Finding.Fail("engine", e.Message, "See that 'docker version' works here, or set engine.host.")
                    : Finding.Fail("start", e.Message, ShellProbes.StartAdvice)
            );
            return null;
        }
    }

    private static Finding Claims(EngineFacts engine, HashSet<Protection> inForce)
    {
        if (engine.Disclaimed.Except(inForce).ToList() is { Count: > 0 } unenforced)
        {
            return Finding.Fail("claims", $"it cannot enforce: {string.Join(", ", unenforced)}", LimitAdvice);
        }

        return Finding.Ok(
            "claims",
            engine.Disclaimed.Count == 0
                ? "it says that it enforces every limit"
                : $"it disclaims {string.Join(", ", engine.Disclaimed)}, but a probe shows otherwise"
        );
    }

    private static Finding Limit(string name, string claim, bool holds) =>
        holds ? Finding.Ok(name, claim) : Finding.Fail(name, $"not shown that {claim}", LimitAdvice);

    private void UseImage(HoosegowOptions options, string image)
    {
        _usersOptions(options);
        options.Inmate = null;
        options.Image = image;
        options.Unsandboxed = false;
        options.Images.Pull = PullPolicy.IfMissing;
    }

    private void ForProbes(HoosegowOptions options, string shell)
    {
        UseImage(options, shell);
        ShellProbes.Limit(options.Limits);

        // So that each limit is still tried, and has its own line.
        options.Engine.AcceptUnenforcedLimits = true;
    }
}
