using System.Net;
using System.Net.Http.Headers;
using System.Runtime.CompilerServices;
using System.Security.Authentication;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Values;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Client;

/// <summary>The command line's side of a node's HTTP API.</summary>
internal sealed class NodeClient : IDisposable
{
    private const int LargestUnannouncedBody = 1024;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(60);

    private readonly HttpClient _http;

    public NodeClient(string url)
    {
        var handler = new SocketsHttpHandler { ConnectTimeout = ConnectTimeout, AllowAutoRedirect = false };
        handler.SslOptions.CertificateChainPolicy = PrivateAuthority.Read();
        _http = new HttpClient(handler) { BaseAddress = ParseUrl(url), Timeout = Timeout.InfiniteTimeSpan };
        if (NodeToken.Read() is { } token)
        {
            _http.DefaultRequestHeaders.Authorization = Bearer(token);
        }
    }

    /// <summary>For a route that answers with one object.</summary>
    public async Task<JsonElement> AskAsync(NodeRequest request, CancellationToken cancellation)
    {
        try
        {
            var firstLine = StreamAsync(request, cancellation).FirstAsync(cancellation).AsTask();
            return await firstLine.WaitAsync(AnswerTimeout, cancellation);
        }
        catch (Exception e) when (e is TimeoutException or InvalidOperationException)
        {
            throw new FailureException($"The node at {_http.BaseAddress} gave no answer.");
        }
    }

    /// <summary>For a route that answers with one object a line, for as long as it takes.</summary>
    public async IAsyncEnumerable<JsonElement> StreamAsync(
        NodeRequest request,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        using var response = await SendAsync(request, cancellation);
        using var reader = new StreamReader(await response.Content.ReadAsStreamAsync(cancellation));
        if (!response.IsSuccessStatusCode)
        {
            var text = await ReadLineAsync(reader, cancellation);
            throw Refusal(response, text ?? "");
        }

        while (await ReadLineAsync(reader, cancellation) is { } text)
        {
            yield return ParseLine(response, text);
        }
    }

    public void Dispose() => _http.Dispose();

    private static Uri ParseUrl(string text)
    {
        var withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}";
        var asFolder = withScheme.TrimEnd('/') + "/";
        if (!Uri.TryCreate(asFolder, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            throw new UsageException($"'{text}' is not the URL of a node, such as http://127.0.0.1:7420.");
        }

        return url;
    }

    private static AuthenticationHeaderValue Bearer(string token)
    {
        if (token.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            throw new UsageException($"{NodeToken.Variable} may hold only printable ASCII.");
        }

        return new AuthenticationHeaderValue("Bearer", token);
    }

    private static HttpRequestMessage ToMessage(NodeRequest request)
    {
        var message = new HttpRequestMessage(request.Method, request.Path);
        if (request.Body is null)
        {
            return message;
        }

        var body = CallJson.Write(request.Body);
        message.Content = new ReadOnlyMemoryContent(body);
        message.Content.Headers.ContentType = new MediaTypeHeaderValue("application/json");

        // The node can then refuse a body that is too large before it is sent, and be heard.
        message.Headers.ExpectContinue = body.Length > LargestUnannouncedBody;
        return message;
    }

    private async Task<HttpResponseMessage> SendAsync(NodeRequest request, CancellationToken cancellation)
    {
        try
        {
            var response = await SendOnceAsync(request, cancellation);
            if (request.Body is { Call: Call call } body && await KnowsNoExecutablesAsync(response, cancellation))
            {
                // Many files have the bit by accident, and such a node took them before it was sent.
                response.Dispose();
                Console.Error.WriteLine("hoosegow: the node is of an older release, so no file will be executable");
                var plain = call with { ExecutableFiles = new HashSet<string>() };
                return await SendOnceAsync(request with { Body = body with { Call = plain } }, cancellation);
            }

            return response;
        }
        catch (Exception e) when (IsNetworkFailure(e, cancellation))
        {
            throw Lost(e);
        }
    }

    private async Task<HttpResponseMessage> SendOnceAsync(NodeRequest request, CancellationToken cancellation)
    {
        using var message = ToMessage(request);
        return await _http.SendAsync(message, HttpCompletionOption.ResponseHeadersRead, cancellation);
    }

    private static async Task<bool> KnowsNoExecutablesAsync(HttpResponseMessage answer, CancellationToken cancellation)
    {
        if (answer.StatusCode != HttpStatusCode.BadRequest)
        {
            return false;
        }

        var refusal = await answer.Content.ReadAsStringAsync(cancellation);
        return refusal.Contains("Unknown key 'executable_files'", StringComparison.Ordinal);
    }

    private async Task<string?> ReadLineAsync(StreamReader reader, CancellationToken cancellation)
    {
        try
        {
            return await reader.ReadLineAsync(cancellation);
        }
        catch (Exception e) when (IsNetworkFailure(e, cancellation))
        {
            throw Lost(e);
        }
    }

    private static bool IsNetworkFailure(Exception error, CancellationToken cancellation) =>
        !cancellation.IsCancellationRequested
        && error is HttpRequestException or IOException or OperationCanceledException;

    private NodeLostException Lost(Exception error)
    {
        var cause = error.GetBaseException().Message;
        if (error.InnerException is AuthenticationException && Variables.Read(PrivateAuthority.Variable) is null)
        {
            cause += $". For a private authority, name its certificate's file in {PrivateAuthority.Variable}.";
        }

        return NeverConnected(error)
            ? new NodeLostException($"Cannot reach the node at {_http.BaseAddress}: {cause}", wasSent: false)
            : new NodeLostException($"Lost the connection to the node at {_http.BaseAddress}: {cause}", wasSent: true);
    }

    private static bool NeverConnected(Exception error) =>
        error switch
        {
            // The only time limit here is the one on connecting.
            OperationCanceledException => true,
            HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError } => true,
            HttpRequestException { HttpRequestError: HttpRequestError.NameResolutionError } => true,
            HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } => true,
            _ => false,
        };

    private Exception Refusal(HttpResponseMessage response, string text)
    {
        if (response.StatusCode == HttpStatusCode.NotFound && text.Length == 0)
        {
            return new FailureException($"{_http.BaseAddress} lacks this route. It is an older node, or no node.");
        }

        var reason = ParseLine(response, text).Text("error") ?? text;
        return IsUsersMistake(response.StatusCode) ? new UsageException(reason) : new FailureException(reason);
    }

    private static bool IsUsersMistake(HttpStatusCode status) =>
        status
            is HttpStatusCode.BadRequest
                or HttpStatusCode.Unauthorized
                or HttpStatusCode.Forbidden
                or HttpStatusCode.NotImplemented;

    private JsonElement ParseLine(HttpResponseMessage response, string text)
    {
        try
        {
            var line = JsonElement.Parse(text, PackedJson.DocumentOptions);
            return line.ValueKind == JsonValueKind.Object ? line : throw NotANode(response);
        }
        catch (JsonException)
        {
            throw NotANode(response);
        }
    }

    private FailureException NotANode(HttpResponseMessage response) =>
        new($"{_http.BaseAddress} answered {(int)response.StatusCode}, and not as a node does. Check the URL.");
}
