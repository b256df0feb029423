using System.Net.Sockets;
using System.Runtime.InteropServices;
using Docker.DotNet;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// A container's streams, on one connection for input and one for output. On a single one, the end of the input could
/// cost the last output: a proxy closes both directions at once, and so does Podman when input is left unread.
/// </summary>
internal sealed class Attachment(MultiplexedStream input, MultiplexedStream output) : IDisposable
{
    // With a terminal the engine always watches for detach keys, so it is given a sequence that nobody types.
    private const string UnlikelyKeys = "ctrl-^,ctrl-_,ctrl-],ctrl-^,ctrl-],ctrl-_,ctrl-^,ctrl-^";

    private readonly byte[] _buffer = new byte[64 * 1024];

    public static async Task<Attachment> OpenAsync(DockerApi api, string id, bool tty, bool isPodman, TimeSpan patience)
    {
        var output = await AttachAsync(takesInput: false, givesOutput: true);
        try
        {
            // Podman passes input to a terminal only on a connection that takes its output too, which is dropped.
            var input = await AttachAsync(takesInput: true, givesOutput: isPodman && tty);
            _ = DiscardOutputAsync(input);
            return new Attachment(input, output);
        }
        catch
        {
            output.Dispose();
            throw;
        }

        async Task<MultiplexedStream> AttachAsync(bool takesInput, bool givesOutput)
        {
            // Empty keys stop Podman from taking the bytes 10 11 in a call for a request to detach.
            var query = new Query(takesInput, givesOutput, DetachKeys: tty ? UnlikelyKeys : "");
            var stream = await api.SendAsync(
                "attach to a container",
                (client, token) =>
                    client.MakeRequestForHijackedStreamAsync(
                        client.NoErrorHandlers,
                        HttpMethod.Post,
                        $"containers/{id}/attach",
                        query,
                        body: null,
                        headers: null,
                        token
                    ),
                patience
            );
            return new MultiplexedStream(stream, multiplexed: !tty);
        }
    }

    public async Task<Chunk> ReadAsync()
    {
        try
        {
            var read = await output
                .ReadOutputAsync(_buffer, 0, _buffer.Length, CancellationToken.None)
                .ConfigureAwait(false);
            var isStderr = read.Target == MultiplexedStream.TargetStream.StandardError;
            return new Chunk(_buffer.AsMemory(0, read.Count), isStderr);
        }
        catch (Exception e) when (IsBrokenStream(e))
        {
            return default;
        }
    }

    public async Task<bool> WriteAsync(ReadOnlyMemory<byte> data)
    {
        try
        {
            var bytes = MemoryMarshal.TryGetArray(data, out var segment) ? segment : data.ToArray();
            await input
                .WriteAsync(bytes.Array!, bytes.Offset, bytes.Count, CancellationToken.None)
                .ConfigureAwait(false);
            return true;
        }
        catch (Exception e) when (IsBrokenStream(e))
        {
            return false;
        }
    }

    public void CloseInput()
    {
        try
        {
            input.CloseWrite();
        }
        catch (Exception e) when (IsBrokenStream(e))
        {
            // Then it is closed already.
        }
    }

    public void Dispose()
    {
        output.Dispose();
        input.Dispose();
    }

    private static async Task DiscardOutputAsync(MultiplexedStream stream)
    {
        var buffer = new byte[4096];
        try
        {
            while (!(await stream.ReadOutputAsync(buffer, 0, buffer.Length, CancellationToken.None)).EOF) { }
        }
        catch (Exception e) when (IsBrokenStream(e))
        {
            // Disposing the stream ends the loop so.
        }
    }

    private static bool IsBrokenStream(Exception e) =>
        e
            is IOException
                or ObjectDisposedException
                or SocketException
                or InvalidOperationException
                or NotSupportedException;

    /// <summary>The client's own would leave out what is false, which to Podman means true.</summary>
    private sealed record Query(bool TakesInput, bool GivesOutput, string DetachKeys) : IQueryString
    {
        public string GetQueryString() =>
            $"stream=1&stdin={Flag(TakesInput)}&stdout={Flag(GivesOutput)}&stderr={Flag(GivesOutput)}"
            + $"&detachKeys={Uri.EscapeDataString(DetachKeys)}";

        private static string Flag(bool isSet) => isSet ? "1" : "0";
    }
}
