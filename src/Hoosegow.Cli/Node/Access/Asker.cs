using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>Who made a request. Only <see cref="Guard"/> decides that, and only by the token.</summary>
/// <param name="Tenant">The token's name. Null for the main token, and on a node without tokens.</param>
internal sealed record Asker(string? Tenant)
{
    public static readonly Asker Main = new(Tenant: null);

    public bool IsMain => Tenant is null;

    public bool MaySee(string? owner) => IsMain || Tenant == owner;
}

internal static class AskerExtensions
{
    public static Asker Asker(this HttpContext http) =>
        http.Features.Get<Asker>() ?? throw new InvalidOperationException("A route without a token has no asker.");
}
