using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node.Page;

/// <summary>The page's files, from this assembly. They hold no data, so they need no token.</summary>
internal static class PageFiles
{
    private const string Folder = "page/";
    private const string Index = "page/index.html";

    // Only these files may run or style, and no script may turn text into markup. A cell's pictures are data URLs.
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data:; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        + "require-trusted-types-for 'script'; trusted-types 'none'";

    private static readonly Dictionary<string, string> Types = new()
    {
        [".html"] = "text/html; charset=utf-8",
        [".css"] = "text/css; charset=utf-8",
        [".js"] = "text/javascript; charset=utf-8",
        [".svg"] = "image/svg+xml",
    };

    public static void Map(WebApplication app)
    {
        var resources = typeof(PageFiles).Assembly.GetManifestResourceNames();
        foreach (var name in resources.Where(name => name.StartsWith(Folder, StringComparison.Ordinal)))
        {
            var path = name == Index ? "/" : $"/{name}";
            app.MapGet(path, http => SendAsync(http.Response, name)).AllowAnonymous().ExcludeFromDescription();
        }
    }

    private static async Task SendAsync(HttpResponse response, string name)
    {
        await using var content = typeof(PageFiles).Assembly.GetManifestResourceStream(name)!;
        response.ContentType = Types[Path.GetExtension(name)];
        response.ContentLength = content.Length;
        response.Headers.CacheControl = "no-cache";
        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers["Cross-Origin-Opener-Policy"] = "same-origin";
        await content.CopyToAsync(response.Body);
    }
}
