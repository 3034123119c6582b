using System.Collections;
using System.Globalization;
using System.Reflection;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>
/// Reads YAML values as the types of parameters: numbers, flags, text, enums, times, lists, tables by name and groups of settings.
/// Any other type takes part by a static <c>Parse</c> method for a single value, or a constructor from a list.
/// </summary>
internal static class ValueBinder
{
    /// <summary>Makes a record, and sets the parameters that the map names.</summary>
    public static object BindGroup(Type type, YamlMap map, string owner)
    {
        IReadOnlyList<ParameterDefinition> parameters = ParameterDefinition.Of(type);
        string[] names = [.. parameters.Select(parameter => parameter.Name)];
        map = type.IsDefined(typeof(ForeignKeysAttribute)) ? Adopt(map, names) : map;
        map.RequireKeys(names, owner, "parameter");
        object group = Activator.CreateInstance(type)!;
        foreach (ParameterDefinition parameter in parameters)
        {
            // A lone key chooses its group, as in "- nrzi:", even without a value.
            bool isChosen = map.Entries.Count == 1 && !type.IsSubclassOf(typeof(Block)) && ParameterDefinition.IsGroup(parameter.Type);
            if (map[parameter.Name] is YamlNode node && (!node.IsNull || isChosen))
            {
                Set(group, parameter, node, owner);
            }
            else if (parameter.IsRequired)
            {
                throw (map[parameter.Name] ?? map).Place.Error($"{owner} needs a value for '{parameter.Name}'.");
            }
        }

        return group;
    }

    public static void Set(object group, ParameterDefinition parameter, YamlNode node, string owner)
    {
        object value = Bind(parameter.Type, node, $"{owner}: {parameter.Name}");
        try
        {
            parameter.Check(value);
        }
        catch (ArgumentException refusal)
        {
            throw node.Place.Error($"{owner}: {ParameterException.Reason(refusal)}", refusal);
        }

        parameter.Property.SetValue(group, value);
    }

    private static YamlMap Adopt(YamlMap map, string[] names) => new(map.Place,
    [
        .. from entry in map.Entries
           let name = Names.Plain(entry.Key.Text)
           where names.Any(known => Names.IsNear(name, known))
           select (names.Contains(name) ? new YamlScalar(entry.Key.Place, name) : entry.Key, entry.Value),
    ]);

    private static IDictionary BindTable(Type entry, YamlNode node, string what)
    {
        var table = (IDictionary)Activator.CreateInstance(typeof(OrderedDictionary<,>).MakeGenericType(typeof(string), entry))!;
        foreach ((YamlScalar key, YamlNode value) in node.AsMap(what).Entries)
        {
            table[key.Text] = Bind(entry, value, $"{what}: {key}");
        }

        return table;
    }

    private static object Bind(Type type, YamlNode node, string what)
    {
        try
        {
            return ElementOf(type) is Type element ? BindList(element, node, what)
                : EntryOf(type) is Type entry ? BindTable(entry, node, what)
                : type.IsAssignableTo(typeof(ICollection))
                    ? throw new FormatException("A flowgraph can fill only an IReadOnlyList, or an IReadOnlyDictionary by name.")
                : node is YamlList && type.GetConstructors().FirstOrDefault(TakesOneList) is ConstructorInfo fromList
                    ? fromList.Invoke(
                        BindingFlags.DoNotWrapExceptions, null, [Bind(fromList.GetParameters()[0].ParameterType, node, what)], null)
                : ParameterDefinition.IsGroup(type)
                    && (node is not YamlScalar || node.IsNull || ParserOf(type) is null) ? BindGroup(type, node.AsMap(what), what)
                : BindScalar(type, node.AsText(what));
        }
        catch (Exception failure) when (failure is FormatException or OverflowException or ArgumentException)
        {
            string subject = node is YamlScalar ? $"{what} cannot be {node}." : $"{what}:";
            throw node.Place.Error($"{subject} {ParameterException.Reason(failure)}", failure);
        }
    }

    /// <summary>One value stands for a list of one, and one flat list for a table of one row.</summary>
    private static Array BindList(Type element, YamlNode node, string what)
    {
        bool isOneElement = node is not YamlList list || (ElementOf(element) is not null && list.Items is [YamlScalar, ..]);
        IReadOnlyList<YamlNode> items = isOneElement ? [node] : node.AsList(what);
        var values = Array.CreateInstance(element, items.Count);
        for (int i = 0; i < items.Count; i++)
        {
            values.SetValue(Bind(element, items[i], what), i);
        }

        return values;
    }

    private static object BindScalar(Type type, string text)
    {
        if (ParameterDefinition.NamedValues(type) is [_, ..] choices)
        {
            string[] names = [.. choices.Select(choice => choice.Name)];
            int index = Array.IndexOf(names, text.ToLowerInvariant());
            return index >= 0 ? choices[index].Value : throw new FormatException(Names.Suggest(text, names));
        }

        return Type.GetTypeCode(type) switch
        {
            TypeCode.String => text,
            TypeCode.Boolean => ParseFlag(text),
            TypeCode.Double or TypeCode.Single => Convert.ChangeType(Numbers.Parse(text), type, CultureInfo.InvariantCulture),
            TypeCode.Int32 or TypeCode.Int64 or TypeCode.UInt64 => ParseWhole(text, type),
            _ when type == typeof(DateTimeOffset) => Times.Parse(text),
            _ when ParserOf(type) is MethodInfo parse => parse.Invoke(
                null, BindingFlags.DoNotWrapExceptions, null, parse.GetParameters().Length == 1
                    ? [text]
                    : [text, CultureInfo.InvariantCulture], null)!,
            _ => throw new FormatException($"A flowgraph cannot write a {type.Name} as one value."),
        };
    }

    private static bool ParseFlag(string text) => text.ToLowerInvariant() switch
    {
        "true" or "yes" or "on" or "1" => true,
        "false" or "no" or "off" or "0" => false,
        _ => throw new FormatException("Write true or false."),
    };

    private static object ParseWhole(string text, Type type)
    {
        string digits = text.Replace("_", "", StringComparison.Ordinal);
        try
        {
            decimal value = digits.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? Convert.ToUInt64(digits[2..], 16)
                : ulong.TryParse(digits, CultureInfo.InvariantCulture, out ulong exact) ? exact
                : (decimal)Numbers.Parse(digits);
            return decimal.IsInteger(value) ? Convert.ChangeType(value, type, CultureInfo.InvariantCulture) : throw new FormatException();
        }
        catch (Exception failure) when (failure is FormatException or ArgumentException or OverflowException)
        {
            throw new FormatException(failure is OverflowException ? "That is out of range." : "Write a whole number.", failure);
        }
    }

    public static MethodInfo? ParserOf(Type type) =>
        type.GetMethod("Parse", [typeof(string), typeof(IFormatProvider)]) ?? type.GetMethod("Parse", [typeof(string)]);

    public static bool TakesOneList(ConstructorInfo constructor) =>
        constructor.GetParameters() is [var only] && ElementOf(only.ParameterType) is not null;

    public static Type? EntryOf(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyDictionary<,>) ? type.GenericTypeArguments[1] : null;

    public static Type? ElementOf(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>) ? type.GenericTypeArguments[0] : null;
}
