using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>
/// Decides who may use the node: whoever has one of its tokens, or without any, programs on its machine and its own
/// page. A route that is marked with <c>AllowAnonymous</c> needs no token.
/// </summary>
internal sealed class Guard(Keyring tokens)
{
    private const string BearerPrefix = "Bearer ";

    private const string NeedsToken =
        "This node needs its token, as 'Authorization: Bearer TOKEN'. "
        + $"The command line reads it from {NodeToken.Variable}.";

    private const string LocalOnly =
        "A node without a token takes no requests from web pages but its own, and only by a loopback address.";

    public Task InvokeAsync(HttpContext http, RequestDelegate next) =>
        tokens.IsEmpty ? AdmitLocalAsync(http, next) : AdmitByTokenAsync(http, next);

    private static Task AdmitLocalAsync(HttpContext http, RequestDelegate next)
    {
        // A page can send requests to loopback, or have its own name resolve there. Either shows in the headers.
        var isFromElsewhere = IsFromOtherPage(http.Request) && !IsLinkToOpenRoute(http);
        if (isFromElsewhere || !HostAndPort.IsLoopback(http.Request.Host.Host))
        {
            return Errors.SendAsync(http.Response, StatusCodes.Status403Forbidden, LocalOnly);
        }

        http.Features.Set(Asker.Main);
        return next(http);
    }

    private static bool IsFromOtherPage(HttpRequest request)
    {
        var origin = request.Headers.Origin;
        var isOtherOrigin = origin.Count > 0 && origin != $"{request.Scheme}://{request.Host.Value}";
        return isOtherOrigin || request.Headers["Sec-Fetch-Site"].ToString() is not ("" or "none" or "same-origin");
    }

    /// <summary>The page that has the link cannot read what it leads to.</summary>
    private static bool IsLinkToOpenRoute(HttpContext http) =>
        IsOpen(http) && HttpMethods.IsGet(http.Request.Method) && http.Request.Headers["Sec-Fetch-Dest"] == "document";

    private static bool IsOpen(HttpContext http) =>
        http.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null;

    private static string TokenIn(HttpRequest request)
    {
        var header = request.Headers.Authorization.ToString();
        var isBearer = header.StartsWith(BearerPrefix, StringComparison.OrdinalIgnoreCase);
        return isBearer ? header[BearerPrefix.Length..].Trim() : "";
    }

    private Task AdmitByTokenAsync(HttpContext http, RequestDelegate next)
    {
        if (IsOpen(http))
        {
            return next(http);
        }

        if (tokens.HolderOf(TokenIn(http.Request)) is { } asker)
        {
            http.Features.Set(asker);
            return next(http);
        }

        http.Response.Headers.WWWAuthenticate = "Bearer";
        return Errors.SendAsync(http.Response, StatusCodes.Status401Unauthorized, NeedsToken);
    }
}
