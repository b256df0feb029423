using System.Runtime.CompilerServices;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// Writes a call to a container's stdin. It runs beside the reading of output, or large input would deadlock.
/// </summary>
internal static class CallInput
{
    public const int PieceSize = 64 * 1024;

    private const byte EndOfTransmission = 4;

    public static Exchange Choose(SandboxCall call, ContainerLent lent) =>
        call switch
        {
            CommandCall when lent.Spec.Command is not null => Exchange.Command,
            _ when lent.IsGreeted => Exchange.Extended,
            Call { Files.Count: > 0 } or Call { Checkpoint: not null } => Exchange.Presumed,
            _ => Exchange.Classic,
        };

    public static async Task SendCallAsync(ContainerLent lent, Call call, Exchange exchange, CallLimits limits)
    {
        var options = exchange == Exchange.Classic ? null : OptionsOf(call, limits.Sandbox);
        var message = new CallMessage(call.Method, [.. call.Arguments.Select(argument => argument.Bytes)], options)
        {
            Terms = lent.TakesTerms ? limits.Terms : null,
        };
        await lent.Container.WriteAsync(message.Encode());
        if (exchange == Exchange.Classic)
        {
            lent.Container.CloseInput();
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

    /// <summary>For <see cref="Exchange.Command"/>. It fails only if the caller's own input stream does.</summary>
    public static async Task SendInputAsync(IContainer container, CommandCall command)
    {
        var isInsideLine = false;
        await foreach (var piece in PiecesOf(command, container.Removed))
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
    public static async IAsyncEnumerable<ReadOnlyMemory<byte>> PiecesOf(
        CommandCall command,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        for (var start = 0; start < command.Input.Length; start += PieceSize)
        {
            yield return command.Input.Slice(start, Math.Min(PieceSize, command.Input.Length - start));
        }

        if (command.InputStream is not { } stream)
        {
            yield break;
        }

        var buffer = new byte[PieceSize];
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
