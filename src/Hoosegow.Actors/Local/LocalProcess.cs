using System.Diagnostics;
using System.Threading.Channels;
using Hoosegow.Actors.Engines;
using Win32Exception = System.ComponentModel.Win32Exception;

namespace Hoosegow.Actors.Local;

/// <summary>A local process behind the interface of a container, with a temporary folder as scratch space.</summary>
internal sealed class LocalProcess(ProcessStartInfo start, Action forget) : IContainer
{
    private readonly Channel<Chunk> _output = Channel.CreateBounded<Chunk>(2);
    private readonly CancellationTokenSource _removed = new();
    private readonly Lock _gate = new();
    private Process? _process;
    private Task? _removal;

    public string Id { get; } = Path.GetFileName(start.WorkingDirectory);

    public CancellationToken Removed => _removed.Token;

    private Process Started => _process ?? throw new InvalidOperationException("The process has not started.");

    public Task StartAsync()
    {
        lock (_gate)
        {
            if (_removal is not null)
            {
                throw new EngineException("The process was removed before it started.");
            }

            _process = Launch();
        }

        _ = PumpBothAsync();
        return Task.CompletedTask;
    }

    public async Task<Chunk> ReadAsync() =>
        await _output.Reader.WaitToReadAsync() && _output.Reader.TryRead(out var chunk) ? chunk : default;

    public Task<bool> WriteAsync(ReadOnlyMemory<byte> data) =>
        TryAsync(() => Started.StandardInput.BaseStream.WriteAsync(data).AsTask());

    public void CloseInput() => _ = TryAsync(() => Started.StandardInput.BaseStream.DisposeAsync().AsTask());

    public Task KillAsync() => TryAsync(() => Task.Run(() => _process?.Kill(entireProcessTree: true)));

    public async Task<ContainerExit> WaitForExitAsync()
    {
        await Started.WaitForExitAsync(Removed);
        return new ContainerExit(Started.ExitCode, OutOfMemory: false);
    }

    public Task<ResourceUsage?> MeasureAsync() => Task.FromResult<ResourceUsage?>(null);

    public Task RemoveAsync()
    {
        lock (_gate)
        {
            return _removal ??= Task.Run(RemoveOnceAsync);
        }
    }

    private Process Launch()
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception e)
        {
            throw new EngineException($"Cannot start {start.FileName}: {e.Message}");
        }
    }

    private async Task PumpBothAsync()
    {
        await Task.WhenAll(
            TryAsync(() => PumpAsync(Started.StandardOutput.BaseStream, isStderr: false)),
            TryAsync(() => PumpAsync(Started.StandardError.BaseStream, isStderr: true))
        );
        _output.Writer.Complete();
    }

    private async Task PumpAsync(Stream stream, bool isStderr)
    {
        await using (stream)
        {
            var buffer = new byte[64 * 1024];
            int count;
            while ((count = await stream.ReadAsync(buffer, Removed)) > 0)
            {
                await _output.Writer.WriteAsync(new Chunk(buffer.AsSpan(0, count).ToArray(), isStderr), Removed);
            }
        }
    }

    private async Task RemoveOnceAsync()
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
        forget();
    }

    /// <summary>False if the step failed because the process, its pipe or its folder is gone.</summary>
    private static async Task<bool> TryAsync(Func<Task> step)
    {
        try
        {
            await step();
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or OperationCanceledException)
        {
            return false;
        }
        catch (Exception e) when (e is InvalidOperationException or Win32Exception or AggregateException)
        {
            return false;
        }
    }
}
