using System.Text.Json.Nodes;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>The JSON Schema of flowgraph files, from which editors complete and check them.</summary>
public static class FlowgraphSchema
{
    private const string FilePattern = @"\.[yY][aA]?[mM][lL]$";

    /// <summary>The schema for a catalog's blocks and flowgraphs, in draft 7.</summary>
    public static JsonObject Of(BlockCatalog catalog)
    {
        JsonObject named = [];
        JsonArray bare = [];
        foreach (BlockDefinition block in catalog.Blocks.Values)
        {
            JsonObject settings = Group(block.Parameters);
            settings["properties"]!["id"] = Described(Typed("string", "number"), "The block's name in messages, --set and --dump.");
            named[block.Name] = Described(AnyOf(settings, Reference("parameter")), $"{block.Summary} {block.Remarks}".Trim());
            if (!block.Parameters.Any(parameter => parameter.IsRequired))
            {
                bare.Add(Choice(block.Name, block.Summary));
            }
        }

        foreach (string name in catalog.Flowgraphs.Keys)
        {
            named[name] = Described(Typed("object", "null"), "A flowgraph, with values for its parameters.");
            bare.Add(Choice(name, "A flowgraph."));
        }

        JsonObject configured = Map(named);
        (configured["minProperties"], configured["maxProperties"]) = (1, 1);
        configured["patternProperties"] = new JsonObject { [FilePattern] = Typed("object", "null") };
        JsonObject file = Map(new()
        {
            ["name"] = Described(Typed("string", "number"), "Its name; by default the file's."),
            ["summary"] = Described(Typed("string"), "What it does."),
            ["parameters"] = Described(Typed("object", "null"), "Values that $NAME stands for, and that --set can replace."),
            ["chain"] = Described(ListOf(Reference("block")), "Blocks, of which each feeds the next."),
            ["blocks"] = Described(new() { ["type"] = "object", ["additionalProperties"] = Reference("block") }, "Blocks by their ids."),
            ["connections"] = Described(ListOf(ListOf(Typed("string", "number"))), "Lists of ids, of which each feeds the next."),
        });
        file.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        file.Insert(1, "title", "SdrBlocks flowgraph");
        JsonArray shapes = [new JsonObject { ["required"] = Texts("chain") },
            new JsonObject { ["required"] = Texts("blocks", "connections") }];
        foreach ((string key, string form) in catalog.Forms)
        {
            shapes.Add(new JsonObject { ["required"] = Texts(key) });
            foreach ((YamlScalar name, _) in YamlReader.ReadValue(form, "").AsMap("")["parameters"]!.AsMap("").Entries)
            {
                file["properties"]![name.Text] = Described([], "It has no effect.");
            }

            foreach ((string name, ParameterDefinition parameter) in KeysOf(form, catalog))
            {
                file["properties"]![name] = Parameter(parameter);
            }
        }

        file["oneOf"] = shapes;
        file["definitions"] = new JsonObject
        {
            ["block"] = AnyOf(new() { ["anyOf"] = bare }, configured, Matching(FilePattern), Reference("parameter")),
            ["parameter"] = Matching(@"^\$"),
            ["number-as-text"] = Matching(@"^\s*[-+]?\.?[0-9]"),
        };
        return file;
    }

    /// <summary>The keys of a short form, each with the block's parameter that it is handed to.</summary>
    private static IEnumerable<(string Name, ParameterDefinition Parameter)> KeysOf(string form, BlockCatalog catalog) =>
        from block in Topology.Read(YamlReader.ReadValue(form, "").AsMap(""))
        from setting in block.Settings.Entries
        where setting.Value is YamlScalar { Text: ['$', ..] }
        select (setting.Value.AsText("")[1..], catalog.Blocks[block.Type.Text].Parameters.First(known => known.Name == setting.Key.Text));

    private static JsonObject Group(IReadOnlyList<ParameterDefinition> parameters)
    {
        JsonObject group = Map([.. parameters.Select(parameter => KeyValuePair.Create(parameter.Name, (JsonNode?)Parameter(parameter)))]);
        string[] required = [.. parameters.Where(parameter => parameter.IsRequired).Select(parameter => parameter.Name)];
        (group["type"], group["required"]) = (required.Length > 0 ? "object" : Texts("object", "null"), Texts(required));
        return group;
    }

    private static JsonObject Parameter(ParameterDefinition parameter) => Described(
        AnyOf([.. Forms(parameter.Type, parameter), Reference("parameter"), .. parameter.IsRequired ? [] : new[] { Typed("null") }]),
        parameter.Summary + (parameter.Unit is null ? "" : $" In {parameter.Unit}.")
            + (parameter.Default is { Length: > 0 } usual ? $" By default {usual}." : ""));

    /// <summary>The ways in which <see cref="ValueBinder"/> reads a type.</summary>
    private static JsonObject[] Forms(Type type, ParameterDefinition parameter)
    {
        if (ValueBinder.ElementOf(type) is Type element)
        {
            return [ListOf(AnyOf([.. Forms(element, parameter), Reference("parameter")])), .. Forms(element, parameter)];
        }

        if (ValueBinder.EntryOf(type) is Type entry)
        {
            bool isForeign = entry.IsDefined(typeof(ForeignKeysAttribute), inherit: true);
            JsonObject values = AnyOf(Forms(entry, parameter));
            return [new() { ["type"] = "object", ["additionalProperties"] = isForeign ? Typed("object") : values }];
        }

        JsonObject number = Typed(type == typeof(double) || type == typeof(float) ? "number" : "integer");
        if (parameter.Limits is { } limits)
        {
            (number["minimum"], number["maximum"]) = (Math.Max(limits.Least, double.MinValue), Math.Min(limits.Most, double.MaxValue));
        }

        return ParameterDefinition.ChoicesOf(type) is [_, ..] choices ? [.. choices.Select(choice => Choice(choice.Name, choice.Summary))]
            : type == typeof(bool) ? [Typed("boolean"), new() { ["enum"] = new JsonArray("yes", "no", "on", "off", 0, 1) }]
            : type.IsPrimitive ? [number, Reference("number-as-text")]
            :
            [
                .. ParameterDefinition.IsGroup(type) ? [Group(ParameterDefinition.Of(type))] : Array.Empty<JsonObject>(),
                .. type.GetConstructors().Any(ValueBinder.TakesOneList) ? [Typed("array")] : Array.Empty<JsonObject>(),
                .. type == typeof(string) || ValueBinder.ParserOf(type) is not null
                    ? [Typed("string", "number")]
                    : Array.Empty<JsonObject>(),
            ];
    }

    private static JsonArray Texts(params string[] texts) => [.. texts.Select(text => (JsonNode)text)];

    private static JsonObject Typed(params string[] types) => new() { ["type"] = types is [string only] ? only : Texts(types) };

    private static JsonObject Matching(string pattern) => new() { ["type"] = "string", ["pattern"] = pattern };

    private static JsonObject Choice(string name, string summary) => Described(new() { ["const"] = name }, summary);

    private static JsonObject Reference(string name) => new() { ["$ref"] = $"#/definitions/{name}" };

    private static JsonObject AnyOf(params JsonObject[] forms) => new() { ["anyOf"] = new JsonArray(forms) };

    private static JsonObject ListOf(JsonObject item) => new() { ["type"] = "array", ["items"] = item };

    private static JsonObject Map(JsonObject keys) =>
        new() { ["type"] = "object", ["properties"] = keys, ["additionalProperties"] = false };

    private static JsonObject Described(JsonObject schema, string description)
    {
        schema.Insert(0, "description", description);
        return schema;
    }
}
