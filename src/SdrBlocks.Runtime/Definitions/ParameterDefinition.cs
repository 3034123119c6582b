using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Runtime.Definitions;

/// <summary>One settable property of a block, or of a group of settings inside one.</summary>
public sealed class ParameterDefinition
{
    private ParameterDefinition(PropertyInfo property) => (Property, Name) = (property, Names.Kebab(property.Name));

    /// <summary>Its key in flowgraph files.</summary>
    public string Name { get; }

    /// <summary>Its type, without the question mark.</summary>
    public Type Type => Nullable.GetUnderlyingType(Property.PropertyType) ?? Property.PropertyType;

    /// <summary>What it means.</summary>
    public string Summary => Summaries.Of(Property);

    /// <summary>Its unit, if it has one.</summary>
    public string? Unit => Property.GetCustomAttribute<UnitAttribute>()?.Symbol;

    /// <summary>Its range, if it has one.</summary>
    public LimitsAttribute? Limits => Property.GetCustomAttribute<LimitsAttribute>();

    /// <summary>Whether it has to be given.</summary>
    public bool IsRequired => Property.IsDefined(typeof(RequiredMemberAttribute));

    /// <summary>Its value when it is not given, as a file would write it; null if it has none, or the block chooses.</summary>
    public string? Default =>
        IsRequired || Members.Count > 0 ? null : Write(Property.GetValue(Activator.CreateInstance(Property.ReflectedType!)));

    /// <summary>For a choice among names: each, with what it means.</summary>
    public IReadOnlyList<(string Name, string Summary)> Choices => ChoicesOf(Type);

    /// <summary>For a group of settings: its own parameters.</summary>
    public IReadOnlyList<ParameterDefinition> Members => IsGroup(Type) ? Of(Type) : [];

    internal PropertyInfo Property { get; }

    internal static IReadOnlyList<(string Name, string Summary)> ChoicesOf(Type type) =>
        [.. NamedValues(type).Select(choice => (choice.Name, Summaries.Of(choice.Member)))];

    /// <summary>The members of an enum, or of a class that lists them as <c>All</c> and has a static property for each.</summary>
    internal static (string Name, object Value, MemberInfo Member)[] NamedValues(Type type)
    {
        const BindingFlags Static = BindingFlags.Public | BindingFlags.Static;
        return type.IsEnum ? [.. type.GetFields(Static).Select(field => (Names.Kebab(field.Name), field.GetValue(null)!, field))]
            : type.GetProperty("All", Static) is null ? []
            : [.. from property in type.GetProperties(Static)
                  where property.PropertyType == type
                  let value = property.GetValue(null)!
                  select ($"{value}", value, property)];
    }

    /// <summary>A class that can be made empty and then filled in, other than a collection.</summary>
    internal static bool IsGroup(Type type) =>
        type.IsClass && type.GetConstructor([]) is not null && !type.IsAssignableTo(typeof(ICollection));

    /// <summary>
    /// The parameters of a record, its base's first. A block's id is the graph's business.
    /// </summary>
    internal static IReadOnlyList<ParameterDefinition> Of(Type type) =>
    [
        .. type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.SetMethod is { IsPublic: true } && property.DeclaringType != typeof(Block))
            .Where(property => property.GetIndexParameters() is [])
            .OrderBy(property => property.DeclaringType == type)
            .Select(property => new ParameterDefinition(property)),
    ];

    /// <summary>Checks every parameter of a record against its limits.</summary>
    internal static void Validate(object settings)
    {
        foreach (ParameterDefinition parameter in Of(settings.GetType()))
        {
            object? value = parameter.Property.GetValue(settings);
            parameter.Check(value);
            if (value is not null && IsGroup(parameter.Type))
            {
                Validate(value);
            }
        }
    }

    internal void Check(object? value)
    {
        if (value is not null && Limits is { } limits && Convert.ToDouble(value, CultureInfo.InvariantCulture) is var number
            && !(number >= limits.Least && number <= limits.Most))
        {
            throw new ArgumentException(
                $"{Name} is {Numbers.Format(number)}; "
                + $"it must lie between {Numbers.Format(limits.Least)} and {Numbers.Format(limits.Most)}.", Property.Name);
        }
    }

    private static string? Write(object? value) => value switch
    {
        null or ICollection { Count: 0 } => null,
        Enum choice => Names.Kebab(choice.ToString()),
        bool flag => flag ? "true" : "false",
        double number => Numbers.Format(number),
        IList items => $"[{string.Join(", ", items.Cast<object>().Select(Write))}]",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
