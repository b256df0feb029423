using System.Diagnostics;
using System.Threading.Channels;
using Hoosegow.Actors.Engines;
using Win32Exception = System.ComponentModel.Win32Exception;

namespace Hoosegow.Actors.Local;

/// <summary>A local process behind the interface of a container, with a temporary folder as its scratch space.</summary>
internal sealed class LocalProcess(ProcessStartInfo start, Action<LocalProcess> forget) : IContainer
{
    private readonly Channel<Chunk> _output = Channel.CreateBounded<Chunk>(2);
    private readonly CancellationTokenSource _removed = new();
    private readonly Lock _gate = new();
    private Process? _process;
    private Task? _removal;

    public string Id { get; } = Path.GetFileName(start.WorkingDirectory);

    public CancellationToken Removed => _removed.Token;

    public Task StartAsync()
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        try
        {
            lock (_gate)
            {
                _process = _removal is null
                    ? Process.Start(start)!
                    : throw new EngineException("The process was removed before it started.");
            }
        }
        catch (Win32Exception e)
        {
            throw new EngineException($"Cannot start {start.FileName}: {e.Message}");
        }

        _ = Task.WhenAll(
                PumpAsync(_process.StandardOutput.BaseStream, false),
                PumpAsync(_process.StandardError.BaseStream, true)
            )
            .ContinueWith(pumps => _output.Writer.Complete(), TaskScheduler.Default);
        return Task.CompletedTask;
    }

    public async Task<Chunk> ReadAsync() =>
        await _output.Reader.WaitToReadAsync() && _output.Reader.TryRead(out var chunk) ? chunk : default;

    public Task<bool> WriteAsync(ReadOnlyMemory<byte> data) =>
        TryAsync(() => _process!.StandardInput.BaseStream.WriteAsync(data).AsTask());

    public void CloseInput() => _ = TryAsync(() => _process!.StandardInput.BaseStream.DisposeAsync().AsTask());

    public Task KillAsync() => TryAsync(() => Task.Run(() => _process?.Kill(entireProcessTree: true)));

    public async Task<ContainerExit> WaitForExitAsync()
    {
        await _process!.WaitForExitAsync(Removed);
        return new ContainerExit(_process.ExitCode, false);
    }

    public Task<ResourceUsage?> MeasureAsync() => Task.FromResult<ResourceUsage?>(null);

    public Task RemoveAsync()
    {
        lock (_gate)
        {
            return _removal ??= Task.Run(async () =>
            {
                await _removed.CancelAsync();
                await KillAsync();
                if (_process is not null)
                {
                    await _process.WaitForExitAsync();
                    CloseInput();
                    _process.Dispose();
                }

                await TryAsync(() => Task.Run(() => Directory.Delete(start.WorkingDirectory, recursive: true)));
                forget(this);
            });
        }
    }

    private static async Task<bool> TryAsync(Func<Task> action)
    {
        try
        {
            await action();
            return true;
        }
        catch (Exception e)
            when (e
                    is IOException
                        or InvalidOperationException
                        or UnauthorizedAccessException
                        or Win32Exception
                        or AggregateException
                        or OperationCanceledException
            )
        {
            return false;
        }
    }

    private Task<bool> PumpAsync(Stream stream, bool isStderr) =>
        TryAsync(async () =>
        {
            await using (stream)
            {
                var buffer = new byte[64 * 1024];
                for (int count; (count = await stream.ReadAsync(buffer, Removed)) > 0; )
                {
                    await _output.Writer.WriteAsync(new Chunk(buffer.AsSpan(0, count).ToArray(), isStderr), Removed);
                }
            }
        });
}
