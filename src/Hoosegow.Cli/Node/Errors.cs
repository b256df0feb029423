using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>Turns what a route throws into a status and a JSON error.</summary>
internal static class Errors
{
    public static async Task AnswerAsync(HttpContext http, RequestDelegate next)
    {
        try
        {
            await next(http);
        }
        catch (Exception e) when (CutsAnswerShort(e, http.Response))
        {
            // A cut stream cannot be mistaken for a whole one.
            http.Abort();
        }
        catch (Exception e) when (!http.Response.HasStarted && StatusOf(e) is { } status)
        {
            await SendAsync(http.Response, status, e.Message);
        }
    }

    public static Task SendAsync(HttpResponse response, int status, string message) =>
        response.SendAsync(json => json.WriteString("error", SafeText.Line(message)), status);

    private static bool CutsAnswerShort(Exception error, HttpResponse response) =>
        error switch
        {
            OperationCanceledException => true,
            JobStoreException or KeyNotFoundException => response.HasStarted,
            _ => false,
        };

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
}
