using System.Text.Json;
using Akka.Actor;
using Hoosegow.Actors;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Hoosegow.Cli.Node;

/// <summary>How every route reads its request and writes its answer.</summary>
internal static class HttpExtensions
{
    public static ActorSystem Actors(this HttpContext http) => http.RequestServices.GetRequiredService<ActorSystem>();

    public static Task<Call> ReadCallAsync(this HttpRequest request)
    {
        // A form in a web page cannot send this type.
        if (!request.HasJsonContentType())
        {
            throw new BadHttpRequestException(
                "Send the body with 'Content-Type: application/json'.",
                StatusCodes.Status415UnsupportedMediaType
            );
        }

        return CallJson.ReadAsync(request.Body, request.HttpContext.RequestAborted);
    }

    public static Task SendAsync(
        this HttpResponse response,
        Action<Utf8JsonWriter> writeProperties,
        int status = StatusCodes.Status200OK
    )
    {
        response.StatusCode = status;
        response.ContentType = "application/json";
        return response.Body.WriteAsync(JsonLine.Of(writeProperties)).AsTask();
    }

    public static async Task StreamAsync(this HttpResponse response, IAsyncEnumerable<ReadOnlyMemory<byte>> lines)
    {
        response.ContentType = "application/x-ndjson";
        response.Headers.XContentTypeOptions = "nosniff";
        await foreach (var line in lines)
        {
            await response.Body.WriteAsync(line, response.HttpContext.RequestAborted);
        }
    }
}
