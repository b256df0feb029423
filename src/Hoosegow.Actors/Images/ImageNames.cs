using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Hoosegow.Actors.Images;

/// <summary>The names that we give to the images that we build. The tag is a hash of what went into one.</summary>
internal static partial class ImageNames
{
    private const string BasePrefix = "hoosegow-base-";
    private const int MostWords = 4;

    public static string OfInmate(string folder, string hash)
    {
        var words = Word().Matches(new DirectoryInfo(folder).Name.ToLowerInvariant()).Select(word => word.Value);
        return $"{string.Join('-', words.Take(MostWords).Prepend("hoosegow"))}:{hash}";
    }

    /// <summary>Those made from versions of one image share a name, so that the older can be pruned.</summary>
    public static string WithWarden(string image, string hash)
    {
        const int NameBytes = 6;
        var lineage = IsOurs(image) ? image.Split(':')[0] : image;
        var name = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(lineage)), 0, NameBytes);
        return $"hoosegow-commands-{name}:{hash}";
    }

    public static string OfAssembledBase(string kind, string hash) => $"{BasePrefix}{kind}:{hash}";

    public static bool IsAssembledBase(string name) => name.StartsWith(BasePrefix, StringComparison.Ordinal);

    public static bool IsOurs(string name) => Ours().IsMatch(name);

    public static bool IsValid(string name) => AnyName().IsMatch(name);

    [GeneratedRegex("[a-z0-9]{1,30}")]
    private static partial Regex Word();

    // Podman lists a local image under one of these two prefixes.
    [GeneratedRegex(@"\A(localhost/|docker\.io/library/)?hoosegow(-[a-z0-9]{1,30}){0,4}:[0-9a-f]{20}\z")]
    private static partial Regex Ours();

    [GeneratedRegex(@"\A(?!.*\.\.)[a-zA-Z0-9][a-zA-Z0-9._:/@\[\]-]{0,400}\z")]
    private static partial Regex AnyName();
}
