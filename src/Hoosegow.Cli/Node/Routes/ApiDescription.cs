using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Routing;

namespace Hoosegow.Cli.Node;

/// <summary>
/// The OpenAPI document. Its paths are the routes that the node has mapped, and the openapi.json files among the
/// node's sources say what each takes and gives. A route without an entry, or the reverse, is a fault.
/// </summary>
internal static class ApiDescription
{
    public static JsonObject Of(IEndpointRouteBuilder app)
    {
        var document = ReadFiles();
        var paths = document["paths"]!.AsObject();
        var unrouted = paths
            .SelectMany(path => path.Value!.AsObject().Select(operation => $"{operation.Key} {path.Key}"))
            .ToHashSet();
        foreach (var (method, path, route) in RoutesOf(app))
        {
            var operation = paths[path]?[method]
                ?? throw new InvalidOperationException($"{method} {path} is not described.");
            unrouted.Remove($"{method} {path}");
            operation["responses"]!["default"] = new JsonObject { ["$ref"] = "#/components/responses/Error" };
            if (route.Metadata.GetMetadata<IAllowAnonymous>() is not null)
            {
                operation["security"] = new JsonArray();
            }
        }

        return unrouted.Count == 0
            ? document
            : throw new InvalidOperationException($"No route serves {string.Join(", ", unrouted)}.");
    }

    private static IEnumerable<(string Method, string Path, RouteEndpoint Route)> RoutesOf(IEndpointRouteBuilder app) =>
        from route in app.DataSources.SelectMany(source => source.Endpoints).OfType<RouteEndpoint>()
        where route.Metadata.GetMetadata<IExcludeFromDescriptionMetadata>() is null
        from method in route.Metadata.GetRequiredMetadata<IHttpMethodMetadata>().HttpMethods
        select (method.ToLowerInvariant(), "/" + route.RoutePattern.RawText!.Trim('/'), route);

    private static JsonObject ReadFiles()
    {
        var assembly = typeof(ApiDescription).Assembly;
        var document = new JsonObject();
        var files = assembly
            .GetManifestResourceNames()
            .Where(name => name.EndsWith("openapi.json", StringComparison.Ordinal));
        foreach (var name in files.OrderDescending(StringComparer.Ordinal))
        {
            using var file = assembly.GetManifestResourceStream(name)!;
            Merge(document, JsonNode.Parse(file)!.AsObject());
        }

        return document;
    }

    private static void Merge(JsonObject document, JsonObject part)
    {
        foreach (var (key, value) in part)
        {
            if (document[key] is JsonObject section)
            {
                Merge(section, value!.AsObject());
            }
            else
            {
                document.Add(key, value?.DeepClone());
            }
        }
    }
}
