using System.Security.Cryptography;
using System.Text;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>Decides who may use the node: whoever has its token, or without one, programs on its machine.</summary>
internal sealed class Guard(string? token)
{
    private const string BearerPrefix = "Bearer ";

    private const string NeedsToken =
        "This node needs its token, as 'Authorization: Bearer TOKEN'. "
        + $"The command line reads it from {NodeToken.Variable}.";

    private const string LocalOnly =
        "A node without a token takes no requests from web pages, and only by a loopback address.";

    public Task InvokeAsync(HttpContext http, RequestDelegate next) =>
        token is null ? AdmitLocalAsync(http, next) : AdmitByTokenAsync(http, next, token);

    private static Task AdmitLocalAsync(HttpContext http, RequestDelegate next)
    {
        // A page can send requests to loopback, or have its own name resolve there. Either shows in the headers.
        if (IsFromWebPage(http.Request) || !HostAndPort.IsLoopback(http.Request.Host.Host))
        {
            return Errors.SendAsync(http.Response, StatusCodes.Status403Forbidden, LocalOnly);
        }

        return next(http);
    }

    private static bool IsFromWebPage(HttpRequest request) =>
        request.Headers.Origin.Count > 0 || request.Headers["Sec-Fetch-Site"].ToString() is not ("" or "none");

    private static Task AdmitByTokenAsync(HttpContext http, RequestDelegate next, string token)
    {
        if (http.Request.Path == StatusRoutes.HealthPath || IsSameSecret(TokenIn(http.Request), token))
        {
            return next(http);
        }

        http.Response.Headers.WWWAuthenticate = "Bearer";
        return Errors.SendAsync(http.Response, StatusCodes.Status401Unauthorized, NeedsToken);
    }

    private static string TokenIn(HttpRequest request)
    {
        var header = request.Headers.Authorization.ToString();
        var isBearer = header.StartsWith(BearerPrefix, StringComparison.OrdinalIgnoreCase);
        return isBearer ? header[BearerPrefix.Length..].Trim() : "";
    }

    /// <summary>Compares digests, so that the time taken does not give away the token's length.</summary>
    private static bool IsSameSecret(string given, string token) =>
        CryptographicOperations.FixedTimeEquals(Digest(given), Digest(token));

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
