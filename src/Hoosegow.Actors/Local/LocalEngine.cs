using System.Collections.Concurrent;
using System.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Local;

/// <summary>Development mode: each "container" is a plain process of this user. Nothing contains it.</summary>
internal sealed class LocalEngine(HoosegowOptions options) : IEngine
{
    private readonly CancellationTokenSource _closing = new();
    private readonly ConcurrentDictionary<LocalProcess, bool> _processes = new();
    private string[] _runner = [];

    public async Task<InmateImage> PrepareAsync(Progress progress)
    {
        progress(
            "UNSANDBOXED: the inmate runs as a local process, with this user's files and network and without memory limits.",
            isNotice: true
        );
        var recipe = Recipe.For(options.Inmate!);
        _runner = await recipe.BuildLocallyAsync(options.Images.BuildTimeout, progress, _closing.Token);
        return new InmateImage($"{options.Inmate} (unsandboxed)", "", PromisesReady: true, []);
    }

    public Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec)
    {
        if (spec.Tty)
        {
            throw new EngineException("A terminal needs a container. Development mode has none.");
        }

        var command = spec.Command ?? _runner;
        var start = new ProcessStartInfo(command[0], command.Skip(1))
        {
            WorkingDirectory = Directory.CreateTempSubdirectory("hoosegow-").FullName,
        };
        start.Environment.Clear();
        foreach (var (name, value) in spec.Variables(options.Container, start.WorkingDirectory))
        {
            start.Environment[name] = value;
        }

        start.Environment["HOME"] = start.Environment["TMPDIR"] = start.WorkingDirectory;
        start.Environment.TryAdd("PATH", Environment.GetEnvironmentVariable("PATH"));
        var process = new LocalProcess(start, ended => _processes.TryRemove(ended, out _));
        _processes[process] = true;
        return Task.FromResult<IContainer>(process);
    }

    public Task PatrolAsync() => Task.CompletedTask;

    public async Task CloseAsync()
    {
        await _closing.CancelAsync();
        await Task.WhenAll(_processes.Keys.Select(process => process.RemoveAsync()));
    }
}
