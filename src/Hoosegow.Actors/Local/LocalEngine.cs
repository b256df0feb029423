using System.Collections.Concurrent;
using System.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Local;

/// <summary>Development mode: each "container" is a plain process of this user. Nothing contains it.</summary>
internal sealed class LocalEngine(HoosegowOptions options) : IEngine
{
    private const string Warning =
        "UNSANDBOXED: the inmate runs as a local process, "
        + "with this user's files and network and without memory limits.";

    private readonly CancellationTokenSource _closing = new();
    private readonly ConcurrentDictionary<string, LocalProcess> _processes = new();
    private string[] _runner = [];

    public async Task<InmateImage> PrepareAsync(Progress progress)
    {
        progress(Warning, isNotice: true);
        var recipe = SourceRecipe.ForLanguageIn(options.Inmate!, HostPlatform.Current);
        _runner = await recipe.BuildLocallyAsync(
            new ToolSettings(options.Images.BuildTimeout, progress, _closing.Token)
        );
        return new InmateImage($"{options.Inmate} (unsandboxed)", Id: "", PromisesReady: true, Volumes: []);
    }

    public Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec)
    {
        if (spec.Tty)
        {
            throw new EngineException("A terminal needs a container. Development mode has none.");
        }

        var scratch = Directory.CreateTempSubdirectory("hoosegow-").FullName;
        var process = new LocalProcess(StartOf(image, spec, scratch), forget: () =>
            _processes.TryRemove(scratch, out _)
        );
        _processes[scratch] = process;
        return Task.FromResult<IContainer>(process);
    }

    public Task PatrolAsync() => Task.CompletedTask;

    public async Task CloseAsync()
    {
        await _closing.CancelAsync();
        await Task.WhenAll(_processes.Values.Select(process => process.RemoveAsync()));
    }

    private ProcessStartInfo StartOf(InmateImage image, ContainerSpec spec, string scratch)
    {
        var command = spec.Command ?? _runner;
        var start = new ProcessStartInfo(command[0], command.Skip(1))
        {
            WorkingDirectory = scratch,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Clear();
        start.Environment["PATH"] = Environment.GetEnvironmentVariable("PATH");
        foreach (var (name, value) in spec.Variables(options, image, scratch))
        {
            start.Environment[name] = value;
        }

        // The options' values for these are meant for a container, and could name this machine's own folders.
        start.Environment["HOME"] = scratch;
        start.Environment["TMPDIR"] = scratch;
        start.Environment["USER"] = Environment.UserName;
        return start;
    }
}
