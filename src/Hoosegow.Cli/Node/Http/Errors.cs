using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.Logging;

namespace Hoosegow.Cli.Node;

/// <summary>Gives whatever goes wrong in a request a status and the one shape of an error.</summary>
internal sealed partial class Errors(ILogger<Errors> log)
{
    public static Task SendAsync(HttpResponse response, int status, string message) =>
        response.SendAsync(
            json =>
            {
                json.WriteString("error", SafeText.Line(message));
                json.WriteString("code", ReasonPhrases.GetReasonPhrase(status).Replace(' ', '_').ToLowerInvariant());
            },
            status
        );

    public async Task AnswerAsync(HttpContext http, RequestDelegate next)
    {
        try
        {
            await next(http);
            if (http.Response is { HasStarted: false, ContentType: null, StatusCode: >= 400 and var status })
            {
                await SendAsync(http.Response, status, WhyNoRouteAnswered(http));
            }
        }
        catch (Exception e) when (IsClientGone(e))
        {
            http.Abort();
        }
        catch (Exception e)
        {
            await FailAsync(http, e);
        }
    }

    private static bool IsClientGone(Exception error) =>
        error is OperationCanceledException or ConnectionResetException;

    private static string WhyNoRouteAnswered(HttpContext http) =>
        http.Response.StatusCode switch
        {
            StatusCodes.Status404NotFound => $"There is no route {http.Request.Path}. /openapi.json lists them.",
            StatusCodes.Status405MethodNotAllowed => $"{http.Request.Path} takes only {http.Response.Headers.Allow}.",
            var other => ReasonPhrases.GetReasonPhrase(other),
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

    [LoggerMessage(LogLevel.Error, "{Route} failed.")]
    private static partial void LogFault(ILogger log, string? route, Exception error);

    private Task FailAsync(HttpContext http, Exception error)
    {
        var status = StatusOf(error);
        if (status is null)
        {
            LogFault(log, http.GetEndpoint()?.DisplayName, error);
        }

        if (http.Response.HasStarted)
        {
            // A cut stream cannot be mistaken for a whole one.
            http.Abort();
            return Task.CompletedTask;
        }

        if (error is TooManyException tooMany)
        {
            http.Response.SetRetryAfter(tooMany.RetryAfter);
        }

        // A fault's own text may tell of other tenants.
        return status is { } known
            ? SendAsync(http.Response, known, error.Message)
            : SendAsync(http.Response, StatusCodes.Status500InternalServerError, "The node failed. Its log says why.");
    }
}

/// <summary>The asker has as many of something as a token may have.</summary>
internal sealed class TooManyException(string message, TimeSpan retryAfter)
    : BadHttpRequestException(message, StatusCodes.Status429TooManyRequests)
{
    public TimeSpan RetryAfter => retryAfter;
}
