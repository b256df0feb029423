using System.IO.Compression;

namespace Hoosegow.Testing;

/// <summary>What every test's interpreters are built with, so that there is one image for each language.</summary>
internal static class TestPackages
{
    public const string NuGet = "Humanizer.Core@3.0.10";

    /// <summary>Writes a wheel whose bytes are always the same, and returns its path.</summary>
    public static string WriteWheel(TempFolder folder)
    {
        var path = folder.At("greeting-1.0-py3-none-any.whl");
        using var wheel = ZipFile.Open(path, ZipArchiveMode.Create);
        Add("greeting.py", "def greet(name):\n    return f'Hello, {name}!'\n");
        Add("greeting-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: greeting\nVersion: 1.0\n");
        Add("greeting-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n");
        Add("greeting-1.0.dist-info/RECORD", "");
        return path;

        void Add(string name, string text)
        {
            var entry = wheel.CreateEntry(name);
            entry.LastWriteTime = new DateTimeOffset(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
            using var writer = new StreamWriter(entry.Open());
            writer.Write(text);
        }
    }
}
