using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Hoosegow.Benchmarks;

/// <summary>Sends one request again and again on one connection, so that the time is the node's and not a client's.</summary>
internal sealed class LeanHttpClient : IDisposable
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    private readonly byte[] _answer = new byte[4096];
    private readonly byte[] _request;

    public LeanHttpClient(string url, string path, string json, string token)
    {
        var host = new Uri(url).Authority;
        _request = Encoding.ASCII.GetBytes(
            $"POST {path} HTTP/1.1\r\nHost: {host}\r\nAuthorization: Bearer {token}\r\n"
                + $"Content-Type: application/json\r\nContent-Length: {json.Length}\r\n\r\n{json}"
        );
        _socket.NoDelay = true;
        _socket.ReceiveTimeout = (int)Eventually.Patience.TotalMilliseconds;
        _socket.Connect(IPEndPoint.Parse(host));
    }

    private static ReadOnlySpan<byte> LastChunk => "\r\n0\r\n\r\n"u8;

    /// <summary>Reads a short, chunked answer to its end, and throws unless it has the expected text.</summary>
    public void Send(ReadOnlySpan<byte> expected)
    {
        _socket.Send(_request);
        var length = 0;
        while (!_answer.AsSpan(0, length).EndsWith(LastChunk))
        {
            var received = _socket.Receive(_answer.AsSpan(length));
            length += received > 0 ? received : throw Unexpected(length);
        }

        if (_answer.AsSpan(0, length).IndexOf(expected) < 0)
        {
            throw Unexpected(length);
        }
    }

    public void Dispose() => _socket.Dispose();

    private InvalidOperationException Unexpected(int length) =>
        new($"The node answered: {Encoding.UTF8.GetString(_answer, 0, length)}");
}
