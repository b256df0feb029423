using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;

namespace Hoosegow.Benchmarks;

/// <summary>One tenant of <see cref="HttpSoak"/>: its good calls, and each way in which its clients misbehave.</summary>
internal sealed class HttpTenant(Uri node, string token, HttpLedger ledger) : IDisposable
{
    private const string Calls = "/v1/calls";
    private const int PieceBytes = 16 * 1024;

    // More than the sockets and the node hold between them, so that the inmate has to wait for the reader.
    private const int Pieces = 512;

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false, UseCookies = false })
    {
        BaseAddress = node,
        Timeout = 2 * Eventually.Patience,
        DefaultRequestHeaders = { Authorization = new("Bearer", token) },
    };

    public void Dispose() => _http.Dispose();

    public Task CallAsync(int number) => CallAsync(Calls, tag: $"call-{number}");

    public async Task ReadSlowlyAsync()
    {
        var letter = (char)Random.Shared.Next('a', 'z');
        var piece = string.Join(',', Enumerable.Repeat((int)letter, PieceBytes));
        using var request = Post(Calls, $$"""{"method":"write","args":[[{{piece}}],{{Pieces}}]}""");
        using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        using var reader = new StreamReader(await response.Content.ReadAsStreamAsync());
        var answer = new StringBuilder();
        for (var pause = 0; pause < 10; pause++)
        {
            await Task.Delay(200);
            answer.Append(await reader.ReadLineAsync()).Append('\n');
        }

        answer.Append(await reader.ReadToEndAsync());
        ledger.Judge(answer.ToString(), value: "null", stdout: new string(letter, PieceBytes * Pieces));
        ledger.Count("read slowly");
    }

    /// <summary>On a call that would go on for long: before it can have begun, or once it has printed.</summary>
    public async Task HangUpAsync()
    {
        const string Body = """{"method":"sleep","args":[600000]}""";
        using var connection = await SendAsync(Head(Body.Length) + Body);
        if (Random.Shared.Next(2) == 0)
        {
            await ReadStatusAsync(connection);
        }

        // At times with a reset.
        connection.LingerState = new LingerOption(enable: Random.Shared.Next(2) == 0, seconds: 0);
        ledger.Count("hung up");
    }

    /// <summary>Most are left to expire.</summary>
    public async Task UseLeaseAsync()
    {
        using var opened = await _http.PostAsync("/v1/leases", content: null);
        var lease = await opened.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JsonElement>();
        var path = $"/v1/leases/{lease.GetProperty("id")}";
        await CallAsync($"{path}/calls", tag: "first");
        await CallAsync($"{path}/calls", tag: "second");
        if (Random.Shared.Next(4) > 0)
        {
            ledger.Count("leases abandoned");
            await Task.Delay(lease.GetProperty("idle_timeout_ms").GetInt32());
            return;
        }

        using var ended = await _http.DeleteAsync(path);
        ledger.Require(ended.StatusCode == HttpStatusCode.NoContent, "the lease's end", $"{ended.StatusCode}");
    }

    /// <summary>In the head or in the body.</summary>
    public Task StallAsync()
    {
        var request = Head(bodyLength: 1000) + "{";
        return ExpectRefusalAsync("stalled", Random.Shared.Next(2) == 0 ? request : request[..30], status: "408");
    }

    public Task SendTooMuchAsync() => ExpectRefusalAsync("oversized", Head(bodyLength: 1L << 40), status: "413");

    private static HttpRequestMessage Post(string path, string json) =>
        new(HttpMethod.Post, path) { Content = new StringContent(json, encoding: null, "application/json") };

    private static async Task<string> ReadStatusAsync(TcpClient connection)
    {
        using var reader = new StreamReader(connection.GetStream(), leaveOpen: true);
        return await reader.ReadLineAsync().WaitAsync(Eventually.Patience) ?? "a closed connection";
    }

    private async Task CallAsync(string path, string tag)
    {
        using var request = Post(path, $$"""{"method":"tagged","args":["{{tag}}"]}""");
        using var response = await _http.SendAsync(request);
        ledger.Judge(await response.Content.ReadAsStringAsync(), value: $"\"{tag}\"", stdout: $"out {tag}");
    }

    private async Task ExpectRefusalAsync(string kind, string request, string status)
    {
        var clock = Stopwatch.StartNew();
        using var connection = await SendAsync(request);
        var answer = await ReadStatusAsync(connection);
        ledger.Time(kind, clock.Elapsed);
        ledger.Require(answer.StartsWith($"HTTP/1.1 {status}", StringComparison.Ordinal), status, answer);
    }

    private string Head(long bodyLength) =>
        $"POST {Calls} HTTP/1.1\r\nHost: {node.Authority}\r\nAuthorization: Bearer {token}\r\n"
        + $"Content-Type: application/json\r\nContent-Length: {bodyLength}\r\n\r\n";

    private async Task<TcpClient> SendAsync(string text)
    {
        var connection = new TcpClient();
        await connection.ConnectAsync(node.Host, node.Port);
        await connection.GetStream().WriteAsync(Encoding.ASCII.GetBytes(text));
        return connection;
    }
}
