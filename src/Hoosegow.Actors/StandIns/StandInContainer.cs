using System.Threading.Channels;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.StandIns;

/// <summary>A container and its runner in memory. It speaks the extended protocol for a stand-in's methods.</summary>
internal sealed class StandInContainer(StandIn inmate, ContainerSpec spec) : IContainer
{
    public static readonly ContainerExit Killed = new(Code: 137, OutOfMemory: false);

    // Stands for a pipe's buffer.
    private const int MaxUnreadMessages = 16;

    private static readonly string[] Supports =
    [
        "files",
        "shared",
        "process",
        Features.NamedArguments,
        Features.HostFunctions,
    ];

    private readonly Channel<Chunk> _output = Channel.CreateBounded<Chunk>(MaxUnreadMessages);
    private readonly TaskCompletionSource<ContainerExit> _exit = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private readonly CancellationTokenSource _ended = new();
    private readonly CancellationTokenSource _removed = new();
    private volatile StandInRequests? _latestRequests;

    public string Id { get; } = $"stand-in-{Guid.NewGuid():N}";

    public CancellationToken Removed => _removed.Token;

    public Task StartAsync() => SayReadyAsync();

    public async Task<Chunk> ReadAsync()
    {
        var hasMore = await _output.Reader.WaitToReadAsync().ConfigureAwait(false);
        return hasMore && _output.Reader.TryRead(out var chunk) ? chunk : default;
    }

    /// <summary>The host writes each call and each answer in one piece.</summary>
    public Task<bool> WriteAsync(ReadOnlyMemory<byte> data)
    {
        if (_exit.Task.IsCompleted)
        {
            return Task.FromResult(false);
        }

        if (data.Span[0] == AnswerMessage.Mark)
        {
            _latestRequests?.Take(AnswerMessage.Decode(data[AnswerMessage.HeaderSize..]));
        }
        else
        {
            var message = CallMessage.Decode(data);
            _ = Task.Run(() => ServeAsync(message));
        }

        return Task.FromResult(true);
    }

    public void CloseInput() => End(new ContainerExit(Code: 0, OutOfMemory: false));

    public Task KillAsync()
    {
        End(Killed);
        return Task.CompletedTask;
    }

    public Task<ContainerExit> WaitForExitAsync() => _exit.Task;

    public Task<ResourceUsage?> MeasureAsync() => Task.FromResult<ResourceUsage?>(null);

    public Task RemoveAsync() => Task.WhenAll(KillAsync(), _removed.CancelAsync());

    /// <summary>A delegate cannot be killed. It is asked to stop, and nothing more of it is heard.</summary>
    public void End(ContainerExit exit)
    {
        if (_exit.TrySetResult(exit))
        {
            _output.Writer.Complete();
            _latestRequests?.End();
            _ = _ended.CancelAsync();
        }
    }

    public async Task SayAsync(string kind, object? body)
    {
        var message = PackedValue.From(new[] { kind, body });
        try
        {
            await _output.Writer.WriteAsync(new Chunk(message.Bytes)).ConfigureAwait(false);
        }
        catch (ChannelClosedException)
        {
            throw new OperationCanceledException("The stand-in's container has ended.", _ended.Token);
        }
    }

    private Task SayReadyAsync() =>
        SayAsync(
            "ready",
            new Dictionary<string, object> { ["protocol"] = ReadyMessage.CurrentProtocol, ["supports"] = Supports }
        );

    private async Task ServeAsync(CallMessage message)
    {
        try
        {
            await SayAsync("accepted", null);
            await AnswerAsync(message);
            if (spec.Isolation == Isolation.Process)
            {
                await SayReadyAsync();
            }
        }
        catch (OperationCanceledException)
        {
            // The container has ended, and the session reports that.
        }
    }

    private async Task AnswerAsync(CallMessage message)
    {
        var requests = new StandInRequests(this, message.Options!);
        _latestRequests = requests;
        try
        {
            var call = new StandInCall(this, message.Options!.Files, requests);
            await SayAsync("return", await inmate.Find(message.Method).InvokeAsync(message, call, _ended.Token));
        }
        catch (Exception error)
        {
            await SayAsync("raise", Describe(error));
        }
        finally
        {
            requests.End();
        }
    }

    private static Dictionary<string, object?> Describe(Exception error) =>
        new()
        {
            ["class"] = error.GetType().FullName,
            ["message"] = error.Message,
            ["backtrace"] = error.StackTrace?.Split('\n', StringSplitOptions.TrimEntries),
            ["out_of_memory"] = error is OutOfMemoryException,
        };
}
