using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis.CSharp;

namespace Hoosegow.Kernel.Showing;

/// <summary>Any value as text: its own if it has one, and otherwise its elements or its public members.</summary>
internal static partial class ValueText
{
    private const int Longest = 1_000_000;
    private const int MostElements = 100;
    private const int Deepest = 4;

    public static string Of(object? value) => Bounded(value as string ?? Nested(value, depth: 0));

    public static string Bounded(string text)
    {
        const int Half = Longest / 2;
        return text.Length <= Longest
            ? text
            : $"{text[..Half]}\n[... {text.Length - Longest} characters cut ...]\n{text[^Half..]}";
    }

    /// <summary>What a script declares is nested in a class that the user never wrote.</summary>
    public static string WithoutCellClass(string text) => CellClass().Replace(text, "");

    private static string Nested(object? value, int depth) =>
        value switch
        {
            null => "null",
            string text => SymbolDisplay.FormatLiteral(text, quote: true),
            char letter => SymbolDisplay.FormatLiteral(letter, quote: true),
            bool truth => truth ? "true" : "false",
            IFormattable formattable => formattable.ToString(format: null, CultureInfo.InvariantCulture),
            _ when depth > Deepest => "...",
            IDictionary map => $"{{ {Join(Entries(map, depth + 1))} }}",
            ITuple tuple => $"({Join(Enumerable.Range(0, tuple.Length).Select(i => Nested(tuple[i], depth + 1)))})",
            _ when HasOwnText(value.GetType()) => WithoutCellClass(value.ToString() ?? ""),
            IEnumerable items => $"[{Join(items.Cast<object?>().Select(item => Nested(item, depth + 1)))}]",
            _ => $"{NameOf(value.GetType())}{{ {Join(Members(value, depth + 1))} }}",
        };

    /// <summary>The generated text of a record or an anonymous type hides the collections in it.</summary>
    private static bool HasOwnText(Type type) =>
        type.GetMethod(nameof(ToString), Type.EmptyTypes) is { DeclaringType: { } owner } method
        && owner != typeof(object)
        && owner != typeof(ValueType)
        && !IsGenerated(owner)
        && !IsGenerated(method);

    private static bool IsGenerated(MemberInfo member) => member.IsDefined(typeof(CompilerGeneratedAttribute));

    private static string NameOf(Type type) => IsGenerated(type) ? "" : $"{type.Name.Split('`')[0]} ";

    private static IEnumerable<string> Entries(IDictionary map, int depth)
    {
        foreach (DictionaryEntry entry in map)
        {
            yield return $"[{Nested(entry.Key, depth)}] = {Nested(entry.Value, depth)}";
        }
    }

    private static IEnumerable<string> Members(object value, int depth)
    {
        const BindingFlags Visible = BindingFlags.Public | BindingFlags.Instance;
        var type = value.GetType();
        var fields = type.GetFields(Visible).Select(field => $"{field.Name} = {Nested(field.GetValue(value), depth)}");
        var properties = type.GetProperties(Visible)
            .Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
            .Select(property => $"{property.Name} = {Read(property, value, depth)}");
        return properties.Concat(fields);
    }

    private static string Read(PropertyInfo property, object value, int depth)
    {
        if (value is Task { IsCompleted: false } && property.Name == nameof(Task<>.Result))
        {
            return "...";
        }

        try
        {
            return Nested(property.GetValue(value), depth);
        }
        catch (Exception e) when (e is TargetInvocationException or NotSupportedException)
        {
            return $"<{e.GetBaseException().GetType().Name}>";
        }
    }

    /// <summary>The sequence may be endless.</summary>
    private static string Join(IEnumerable<string> parts) =>
        string.Join(", ", parts.Take(MostElements + 1).Select((part, index) => index < MostElements ? part : "..."));

    [GeneratedRegex(@"Cell#\d+[+.]")]
    private static partial Regex CellClass();
}
