using System.Runtime.CompilerServices;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// Writes a call to a container's stdin. It runs beside the reading of output, or large input would deadlock.
/// </summary>
internal static class CallInput
{
    private const byte EndOfTransmission = 4;
    private const int BufferSize = 64 * 1024;

    public static Exchange Choose(SandboxCall call, bool isGreeted) =>
        call switch
        {
            CommandCall => Exchange.Command,
            _ when isGreeted => Exchange.Extended,
            Call { Files.Count: > 0 } or Call { Checkpoint: not null } => Exchange.Presumed,
            _ => Exchange.Classic,
        };

    /// <summary>Fails only if the caller's own input stream does.</summary>
    public static Task SendAsync(
        IContainer container,
        SandboxCall request,
        Exchange exchange,
        CallLimits limits,
        CancellationToken cancellation
    ) =>
        request is Call call
            ? SendCallAsync(container, call, exchange, limits)
            : SendInputAsync(container, (CommandCall)request, cancellation);

    private static async Task SendCallAsync(IContainer container, Call call, Exchange exchange, CallLimits limits)
    {
        var options = exchange == Exchange.Classic ? null : OptionsOf(call, limits.Sandbox);
        var message = new CallMessage(call.Method, [.. call.Arguments.Select(argument => argument.Bytes)], options);
        await container.WriteAsync(message.Encode());
        if (exchange == Exchange.Classic)
        {
            container.CloseInput();
        }
    }

    private static CallOptions OptionsOf(Call call, LimitOptions limits) =>
        new(call.Files, limits.Files.Bytes, call.Checkpoint?.Bytes ?? default)
        {
            Executables = call.ExecutableFiles,
            NamedArguments = call.NamedArguments.ToDictionary(named => named.Key, named => named.Value.Bytes),
            HostFunctions = [.. call.HostFunctions.Keys],
            MaxConcurrentRequests = limits.ConcurrentHostRequests,
        };

    private static async Task SendInputAsync(IContainer container, CommandCall command, CancellationToken cancellation)
    {
        var isInsideLine = false;
        await foreach (var piece in PiecesOf(command, cancellation))
        {
            isInsideLine = piece.Span[^1] != '\n';
            if (!await container.WriteAsync(piece))
            {
                return;
            }
        }

        if (!command.Tty)
        {
            container.CloseInput();
            return;
        }

        // Closing a terminal's input would end its output too. Ctrl-D first ends an open line, then the input.
        byte[] ending = isInsideLine ? [EndOfTransmission, EndOfTransmission] : [EndOfTransmission];
        await container.WriteAsync(ending);
    }

    /// <summary>None is empty, and each is valid until the next is taken.</summary>
    private static async IAsyncEnumerable<ReadOnlyMemory<byte>> PiecesOf(
        CommandCall command,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        if (!command.Input.IsEmpty)
        {
            yield return command.Input;
        }

        if (command.InputStream is not { } stream)
        {
            yield break;
        }

        var buffer = new byte[BufferSize];
        while (await ReadAsync(stream, buffer, cancellation) is { IsEmpty: false } piece)
        {
            yield return piece;
        }
    }

    /// <summary>On the thread pool, since some streams, such as the console's, block even in ReadAsync.</summary>
    public static Task<ReadOnlyMemory<byte>> ReadAsync(Stream input, byte[] buffer, CancellationToken cancellation)
    {
        return Task.Run(ReadOnceAsync, cancellation);

        async Task<ReadOnlyMemory<byte>> ReadOnceAsync()
        {
            var length = await input.ReadAsync(buffer, cancellation);
            return buffer.AsMemory(0, length);
        }
    }

    public static Reason Failed(Exception error) => new InputFailed(SafeText.Line(error.GetBaseException().Message));

    private sealed record InputFailed(string Problem) : Reason(CallStatus.Cancelled)
    {
        public override string Text => $"Reading the call's input failed: {Problem}";
    }
}
