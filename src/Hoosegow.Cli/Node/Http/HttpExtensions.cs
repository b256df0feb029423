using System.Buffers;
using System.Globalization;
using System.Text.Json;
using Akka.Actor;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;

namespace Hoosegow.Cli.Node;

/// <summary>How every route reads its request and writes its answer.</summary>
internal static class HttpExtensions
{
    private const int MostUnsentBytes = 32 * 1024;

    /// <summary>How long the headers wait for a first line. A quick call's whole answer is then one packet.</summary>
    private static readonly TimeSpan HeadersLinger = TimeSpan.FromMilliseconds(50);

    public static ActorSystem Actors(this HttpContext http) => http.RequestServices.GetRequiredService<ActorSystem>();

    public static string RouteId(this HttpContext http) => (string)http.Request.RouteValues["id"]!;

    public static Task<T> ReadAsync<T>(this HttpRequest request, Func<JsonBody, T> read)
    {
        // A form in a web page cannot send this type.
        if (!request.HasJsonContentType())
        {
            throw new BadHttpRequestException(
                "Send the body with 'Content-Type: application/json'.",
                StatusCodes.Status415UnsupportedMediaType
            );
        }

        return JsonBody.ReadAsync(request.Body, read, request.HttpContext.RequestAborted);
    }

    /// <summary>For a body whose every key is optional, and which may so be left out.</summary>
    public static Task<T> ReadIfSentAsync<T>(this HttpRequest request, Func<JsonBody, T> read) =>
        request.HttpContext.Features.GetRequiredFeature<IHttpRequestBodyDetectionFeature>().CanHaveBody
            ? request.ReadAsync(read)
            : Task.FromResult(JsonBody.ReadEmpty(read));

    /// <summary>Does nothing without a time, or once the headers have left.</summary>
    public static void SetRetryAfter(this HttpResponse response, TimeSpan? wait)
    {
        if (wait is { } time && !response.HasStarted)
        {
            var seconds = Math.Max(1, Math.Ceiling(time.TotalSeconds));
            response.Headers.RetryAfter = seconds.ToString(CultureInfo.InvariantCulture);
        }
    }

    public static Task SendAsync(
        this HttpResponse response,
        Action<Utf8JsonWriter> writeProperties,
        int status = StatusCodes.Status200OK
    )
    {
        var body = JsonLine.Of(writeProperties);
        response.StatusCode = status;
        response.ContentType = "application/json";
        response.ContentLength = body.Length;
        response.Headers.XContentTypeOptions = "nosniff";
        return response.Body.WriteAsync(body).AsTask();
    }

    /// <summary>
    /// Sends lines as they come, and takes the next only as fast as the client reads. Lines that are ready together
    /// leave together. An empty one only sends the headers.
    /// </summary>
    /// <param name="response">Not yet started.</param>
    /// <param name="lines">They must end when the request is aborted.</param>
    public static async Task StreamAsync(this HttpResponse response, IAsyncEnumerable<ReadOnlyMemory<byte>> lines)
    {
        response.ContentType = "application/x-ndjson";
        response.Headers.XContentTypeOptions = "nosniff";
        await using var source = lines.GetAsyncEnumerator();
        var unsent = 0;
        var hasLine = await source.MoveNextAsync();
        while (hasLine)
        {
            if (!source.Current.IsEmpty)
            {
                await response.StartAsync();
                response.BodyWriter.Write(source.Current.Span);
                unsent += source.Current.Length;
            }

            var next = source.MoveNextAsync().AsTask();
            if (unsent == 0 && !response.HasStarted)
            {
                await ((Task)next).WaitAsync(HeadersLinger).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            if (!next.IsCompleted || unsent > MostUnsentBytes)
            {
                await response.BodyWriter.FlushAsync();
                unsent = 0;
            }

            hasLine = await next;
        }
    }
}
