using System.CommandLine;
using System.Net;
using System.Net.Http.Headers;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Values;
using Hoosegow.Cli.Node;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

/// <summary>The node could not be reached, or the connection broke.</summary>
internal sealed class NodeLostException(string message, bool wasSent) : FailureException(message)
{
    public bool WasSent => wasSent;
}

/// <summary>The command line's side of a node's HTTP API.</summary>
internal sealed class NodeClient : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly HttpClient _http = new(
        new SocketsHttpHandler { ConnectTimeout = TimeSpan.FromSeconds(10), AllowAutoRedirect = false }
    )
    {
        Timeout = Timeout.InfiniteTimeSpan,
    };

    public NodeClient(ParseResult parsed)
    {
        var text = parsed.GetValue(Flags.Node)
            ?? throw new UsageException("Name the node with --node URL, such as --node http://127.0.0.1:7420.");
        _http.BaseAddress =
            Uri.TryCreate(
                (text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}").TrimEnd('/') + "/",
                UriKind.Absolute,
                out var url
            ) && url.Scheme is "http" or "https"
                ? url
                : throw new UsageException($"'{text}' is not the URL of a node, such as http://127.0.0.1:7420.");
        _http.DefaultRequestHeaders.Authorization =
            NodeSettings.Token is not { } token ? null
            : token.All(c => c is >= ' ' and <= '~') ? new AuthenticationHeaderValue("Bearer", token)
            : throw new UsageException($"{NodeSettings.TokenVariable} may hold only printable ASCII.");
    }

    public async Task<JsonElement> SendAsync(HttpMethod method, string path, Call? body, CancellationToken cancellation)
    {
        try
        {
            return await LinesAsync(method, path, body, cancellation)
                .FirstAsync(cancellation)
                .AsTask()
                .WaitAsync(Patience, cancellation);
        }
        catch (Exception e) when (e is TimeoutException or InvalidOperationException)
        {
            throw new FailureException($"The node at {_http.BaseAddress} gave no answer.");
        }
    }

    public async IAsyncEnumerable<JsonElement> LinesAsync(
        HttpMethod method,
        string path,
        Call? body,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        using var request = new HttpRequestMessage(method, path);
        if (body is not null)
        {
            // The node can then refuse a body that is too large before it is sent, and be heard.
            var bytes = CallJson.Write(body);
            request.Headers.ExpectContinue = bytes.Length > 1024;
            request.Content = new ReadOnlyMemoryContent(bytes)
            {
                Headers = { ContentType = new MediaTypeHeaderValue("application/json") },
            };
        }

        using var response = await GuardAsync(
            () => _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation),
            cancellation
        );
        using var reader = new StreamReader(await response.Content.ReadAsStreamAsync(cancellation));
        while (await GuardAsync(() => reader.ReadLineAsync(cancellation).AsTask(), cancellation) is { } text)
        {
            var line = Parse(text, response);
            yield return response.IsSuccessStatusCode
                ? line
                : throw (
                    response.StatusCode
                        is HttpStatusCode.BadRequest
                            or HttpStatusCode.Unauthorized
                            or HttpStatusCode.Forbidden
                            or HttpStatusCode.NotImplemented
                        ? new UsageException(line.Text("error") ?? text)
                        : new FailureException(line.Text("error") ?? text)
                );
        }

        _ = response.IsSuccessStatusCode ? default : Parse("", response);
    }

    public void Dispose() => _http.Dispose();

    private JsonElement Parse(string text, HttpResponseMessage response)
    {
        try
        {
            return JsonElement.Parse(text, PackedJson.DocumentOptions) is { ValueKind: JsonValueKind.Object } line
                ? line
                : throw new JsonException();
        }
        catch (JsonException)
        {
            throw new FailureException(
                $"{_http.BaseAddress} answered {(int)response.StatusCode}, and not as a node does. Check the URL."
            );
        }
    }

    private async Task<T> GuardAsync<T>(Func<Task<T>> step, CancellationToken cancellation)
    {
        try
        {
            return await step();
        }
        catch (Exception e)
            when (e is HttpRequestException or IOException or OperationCanceledException
                && !cancellation.IsCancellationRequested
            )
        {
            var wasSent =
                e
                is not (
                    OperationCanceledException
                    or HttpRequestException
                    {
                        HttpRequestError: HttpRequestError.ConnectionError
                            or HttpRequestError.NameResolutionError
                            or HttpRequestError.SecureConnectionError
                    }
                );
            throw new NodeLostException(
                $"{(wasSent ? "Lost the connection to" : "Cannot reach")} the node at {_http.BaseAddress}: {e.GetBaseException().Message}",
                wasSent
            );
        }
    }
}
