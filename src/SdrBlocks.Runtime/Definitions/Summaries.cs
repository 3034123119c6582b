using System.Collections.Concurrent;
using System.Reflection;
using System.Xml.Linq;

namespace SdrBlocks.Runtime.Definitions;

/// <summary>Reads help text from the XML documentation file beside an assembly. Only help needs it, so a run never pays for it.</summary>
internal static class Summaries
{
    private static readonly ConcurrentDictionary<Assembly, ILookup<string?, XElement>> Members = new();

    public static string Of(Type type, string tag = "summary") => Find(type, $"T:{IdOf(type)}", tag);

    public static string Of(MemberInfo member) =>
        Find(member.DeclaringType!, $"{(member is FieldInfo ? 'F' : 'P')}:{IdOf(member.DeclaringType!)}.{member.Name}", "summary");

    private static string? IdOf(Type type) => (type.IsGenericType ? type.GetGenericTypeDefinition() : type).FullName?.Replace('+', '.');

    private static string Find(Type type, string id, string tag)
    {
        XElement? text = Members.GetOrAdd(type.Assembly, Load)[id].FirstOrDefault()?.Element(tag);
        IEnumerable<string> parts = text?.Nodes().Select(node => node switch
        {
            XElement element when element.Attribute("cref") is XAttribute target => Names.Kebab(target.Value.Split('.')[^1]),
            XElement element => element.Value,
            XText plain => plain.Value,
            _ => "",
        }) ?? [];
        return string.Join(' ', string.Concat(parts).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
    }

    private static ILookup<string?, XElement> Load(Assembly assembly)
    {
        string path = Path.ChangeExtension(assembly.Location, ".xml");
        return (File.Exists(path) ? XDocument.Load(path).Descendants("member") : []).ToLookup(member => member.Attribute("name")?.Value);
    }
}
