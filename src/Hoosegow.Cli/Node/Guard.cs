using System.Security.Cryptography;
using System.Text;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>Decides who may use the node, and turns every failure into a JSON error.</summary>
internal sealed class Guard(string? token)
{
    public async Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        try
        {
            await (Objection(http.Request) is var (status, message) ? FailAsync(http, status, message) : next(http));
        }
        catch (Exception e)
            when (e is OperationCanceledException
                || (http.Response.HasStarted && e is JobStoreException or KeyNotFoundException)
            )
        {
            // A cut stream cannot be mistaken for a whole one.
            http.Abort();
        }
        catch (Exception e) when (!http.Response.HasStarted && StatusOf(e) is { } status)
        {
            await FailAsync(http, status, e.Message);
        }
    }

    private static int? StatusOf(Exception error) =>
        error switch
        {
            BadHttpRequestException bad => bad.StatusCode,
            UsageException or ArgumentException => StatusCodes.Status400BadRequest,
            KeyNotFoundException => StatusCodes.Status404NotFound,
            JobConflictException => StatusCodes.Status409Conflict,
            JobStoreException => StatusCodes.Status503ServiceUnavailable,
            _ => null,
        };

    private static Task FailAsync(HttpContext http, int status, string message)
    {
        http.Response.Headers.WWWAuthenticate = status == StatusCodes.Status401Unauthorized ? "Bearer" : null;
        return http.Response.SendAsync(json => json.WriteString("error", SafeText.Line(message)), status);
    }

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    private (int, string)? Objection(HttpRequest request)
    {
        if (token is not null)
        {
            var given =
                request.Headers.Authorization.ToString() is var header
                && header.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase)
                    ? header[7..].Trim()
                    : "";
            return request.Path == "/healthz" || CryptographicOperations.FixedTimeEquals(Digest(given), Digest(token))
                ? null
                : (
                    StatusCodes.Status401Unauthorized,
                    $"This node needs its token, as 'Authorization: Bearer TOKEN'. The command line reads it from {NodeSettings.TokenVariable}."
                );
        }

        // A page can send requests to loopback, or have its own name resolve there. Either shows in these headers.
        return
            request.Headers.Origin.Count > 0
            || request.Headers["Sec-Fetch-Site"].ToString() is not ("" or "none")
            || !NodeSettings.IsLoopback(request.Host.Host)
            ? (
                StatusCodes.Status403Forbidden,
                "A node without a token takes no requests from web pages, and only by a loopback address."
            )
            : null;
    }
}
